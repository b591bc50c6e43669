import { parentPort } from "node:worker_threads";
import { type Assignment, assist } from "#solvers/minmax";

// A failure ends the thread, which is how its owner hears of it.
parentPort?.on("message", (assignment: Assignment) => {
  assist(assignment, () => performance.now());
  parentPort?.postMessage("finished");
});
