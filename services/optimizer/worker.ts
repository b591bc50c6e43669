import { solve } from "#minmax";
import { serveTasks } from "#runtime";
import { optimizerTasks } from "./tasks.js";

serveTasks(optimizerTasks(solve));
