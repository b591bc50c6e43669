import { preferQuickCompilation, serveTasks } from "#runtime";
import { orderTasks } from "./order-task.js";

preferQuickCompilation();
serveTasks(orderTasks);
