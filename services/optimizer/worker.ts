import { solve } from "#minmax";
import { serveTasks } from "#runtime";
import { HelperThreads } from "./helper-threads.js";
import { optimizerTasks } from "./tasks.js";

const helpers = new HelperThreads();

serveTasks(
  optimizerTasks((problem, settings, host) =>
    solve(problem, settings, { ...host, recruit: (assignments) => helpers.recruit(assignments) }),
  ),
);
