import { preferQuickCompilation, serveTasks } from "#runtime";
import { rollbackTasks } from "./tasks.js";

preferQuickCompilation();
serveTasks(rollbackTasks);
