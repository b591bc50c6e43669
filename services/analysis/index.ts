import { SERVICE_PARTS } from "#api";
import { type Bus, builtFile, defineService, type Service, WorkerPool } from "#runtime";
import { sweepFailures } from "./sweep.js";
import type { analysisTasks } from "./tasks.js";

export interface AnalysisOptions {
  /** Where stored networks come from. */
  readonly bus: Bus;
  readonly threads?: number | undefined;
  /** Whether the optimizer runs in this process too. Its searches are urgent, so analysis then runs at low priority. */
  readonly besideOptimizer: boolean;
}

/**
 * What-ifs, failure sweeps, throughput, strata and admission studies. These may take minutes, so they have their own
 * threads and queue, and no search or reaction waits for them.
 */
export function createAnalysisService({ bus, threads, besideOptimizer }: AnalysisOptions): Service {
  const pool = new WorkerPool<typeof analysisTasks>({
    name: "analysis service",
    file: builtFile("services/analysis/worker.js"),
    bus,
    threads,
    lowPriority: besideOptimizer,
  });
  if (!besideOptimizer) pool.warmUp();
  const service = defineService(
    SERVICE_PARTS.analysis,
    {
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
