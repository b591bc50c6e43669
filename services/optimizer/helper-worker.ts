import { parentPort } from "node:worker_threads";
import { type HelperJob, runHelper } from "#solvers/minmax";

// A failure ends the thread, which is how its owner hears of it.
parentPort?.on("message", (job: HelperJob) => {
  runHelper(job, () => performance.now());
  parentPort?.postMessage("finished");
});
