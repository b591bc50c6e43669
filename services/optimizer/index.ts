import { SERVICES } from "#api";
import { type Bus, builtFile, defineService, type PoolLimits, type Service, WorkerPool } from "#runtime";
import { sweepFailures } from "./planning/sweep.js";
import type { planningTasks } from "./planning/tasks.js";
import type { optimizerTasks } from "./tasks.js";

export { Reactor } from "./reaction/reactor.js";
export { createRollbackService } from "./rollback.js";

export interface OptimizerOptions {
  /** Where stored networks come from. */
  readonly bus: Bus;
  readonly limits?: Partial<PoolLimits>;
}

/** The main thread only passes bytes: decoding, validation, the search and encoding all happen in a worker. */
export function createOptimizerService({ bus, limits }: OptimizerOptions): Service {
  const pool = new WorkerPool<ReturnType<typeof optimizerTasks> & typeof planningTasks>({
    name: "optimizer",
    file: builtFile("services/optimizer/worker.js"),
    bus,
    ...limits,
  });
  pool.warmUp();
  const service = defineService(
    SERVICES.optimizer,
    {
      optimize: { encoded: (request, call) => pool.run("optimize", request, call) },
      streamOptimize: { encoded: (request, call) => pool.stream("streamOptimize", request, call) },
      evaluate: { encoded: (request, call) => pool.run("evaluate", request, call) },
      sweepFailures: { encoded: (request, call) => sweepFailures(pool, request, call) },
      findThroughput: { encoded: (request, call) => pool.run("findThroughput", request, call) },
      findStrata: { encoded: (request, call) => pool.run("findStrata", request, call) },
      replayAdmission: { encoded: (request, call) => pool.run("replayAdmission", request, call) },
      simulateAdmission: { encoded: (request, call) => pool.stream("simulateAdmission", request, call) },
    },
    () => pool.close(),
  );
  return { ...service, jobSlots: pool.size };
}
