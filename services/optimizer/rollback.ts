import { OptimizeRequest, OptimizeResponse, RollbackServiceDefinition } from "#api";
import { type Bus, builtFile, defineService, type Service, WorkerPool } from "#runtime";
import type { optimizerTasks } from "./tasks.js";

/** Measures and repairs the routes of a rollback, on threads that no search and no reaction can take. */
export function createRollbackService(bus: Bus): Service {
  const pool = new WorkerPool<ReturnType<typeof optimizerTasks>>({
    name: "rollback service",
    file: builtFile("services/optimizer/worker.js"),
    bus,
    threads: 2,
    threadsPerOwner: 1,
  });
  return defineService(
    RollbackServiceDefinition,
    {
      async repairRoutes({ request = OptimizeRequest.fromPartial({}) }, call) {
        const response = await pool.run(
          "optimize",
          OptimizeRequest.encode(request).finish(),
          call,
          request.network?.name,
        );
        return { result: OptimizeResponse.decode(response) };
      },
    },
    () => pool.close(),
  );
}
