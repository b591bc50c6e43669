import { SERVICES } from "#api";
import { type Bus, builtFile, defineService, type Log, type Service, type Store, WorkerPool } from "#runtime";
import { topologyHandlers } from "./handlers.js";
import { createPlanService } from "./plans/service.js";
import { Repository } from "./repository.js";
import { createTableService } from "./tables.js";
import type { TopologyPool } from "./tasks.js";

export interface TopologyOptions {
  readonly bus: Bus;
  readonly store: Store;
  readonly log: Log;
  /** How many revisions of each network and demand set are kept, and how many plans. The default is 100. */
  readonly keep?: number | undefined;
}

const SWEEP_MS = 3_600_000;

/** The topology, plan and table services, which share each network's record. */
export function createTopologyServices({ bus, store, log, keep }: TopologyOptions): Service[] {
  const repository = new Repository(store, keep);
  const pool: TopologyPool = new WorkerPool({
    name: "topology service",
    file: builtFile("services/topology/worker.js"),
    bus,
    // The second keeps small puts moving while a large one is checked.
    threads: 2,
    retireAfterBytes: 4 * 2 ** 20,
  });
  const sweep = () =>
    repository.sweep().then(
      (count) => count > 0 && log.info({ count }, "deleted the content of interrupted writes"),
      (err) => log.error({ err }, "could not check the store for interrupted writes"),
    );
  let swept = sweep();
  const timer = setInterval(() => {
    swept = sweep();
  }, SWEEP_MS).unref();
  const close = async () => {
    clearInterval(timer);
    await Promise.all([swept, pool.close()]);
  };
  return [
    defineService(SERVICES.topology, topologyHandlers(repository, pool), close),
    createPlanService(repository, bus),
    createTableService(repository),
  ];
}
