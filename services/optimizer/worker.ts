import { preferQuickCompilation, serveTasks } from "#runtime";
import { solve } from "#solvers/minmax";
import { HelperThreads } from "./helper-threads.js";
import { optimizerTasks } from "./tasks.js";

preferQuickCompilation();
const helpers = new HelperThreads();

serveTasks(
  optimizerTasks((problem, settings, host) =>
    solve(problem, settings, { ...host, startHelpers: (jobs) => helpers.startHelpers(jobs) }),
  ),
);
