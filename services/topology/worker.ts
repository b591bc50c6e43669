import { serveTasks } from "#runtime";
import { topologyTasks } from "./tasks.js";

serveTasks(topologyTasks);
