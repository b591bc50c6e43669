import { SERVICE_PARTS } from "#api";
import { type Bus, builtFile, defineService, type PoolLimits, type Service, WorkerPool } from "#runtime";
import type { optimizerTasks } from "./tasks.js";

export { Reactor } from "./reaction/reactor.js";
export { createRollbackService } from "./rollback/service.js";

export interface OptimizerOptions {
  /** Where stored networks come from. */
  readonly bus: Bus;
  readonly limits?: Partial<PoolLimits>;
}

/** The main thread only passes bytes: decoding, validation, the search and encoding all happen in a worker. */
export function createOptimizerService({ bus, limits }: OptimizerOptions): Service {
  const pool = new WorkerPool<ReturnType<typeof optimizerTasks>>({
    name: "optimizer",
    file: builtFile("services/optimizer/worker.js"),
    bus,
    ...limits,
  });
  pool.warmUp();
  const service = defineService(
    SERVICE_PARTS.search,
    {
      optimize: { encoded: (request, call) => pool.run("optimize", request, call) },
      streamOptimize: { encoded: (request, call) => pool.stream("streamOptimize", request, call) },
    },
    () => pool.close(),
  );
  return { ...service, jobSlots: pool.size };
}
