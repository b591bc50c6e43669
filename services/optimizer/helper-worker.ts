import { parentPort } from "node:worker_threads";
import { type HelperJob, runHelper } from "#solvers/minmax";

// An exception ends the thread, and `HelperThreads` gets it as an error event.
parentPort?.on("message", (job: HelperJob) => {
  runHelper(job, () => performance.now());
  parentPort?.postMessage("finished");
});
