import { preferQuickCompilation, serveTasks } from "#runtime";
import { pathTasks } from "./tasks.js";

preferQuickCompilation();
serveTasks(pathTasks);
