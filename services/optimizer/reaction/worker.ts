import { preferQuickCompilation, serveTasks } from "#runtime";
import { reactionTasks } from "./tasks.js";

preferQuickCompilation();
serveTasks(reactionTasks);
