import { preferQuickCompilation, serveTasks } from "#runtime";
import { analysisTasks } from "./tasks.js";

preferQuickCompilation();
serveTasks(analysisTasks);
