import { serveTasks } from "#runtime";
import { admissionTasks } from "./tasks.js";

serveTasks(admissionTasks);
