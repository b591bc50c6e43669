import { SERVICES } from "#api";
import { type Bus, builtFile, defineService, type Log, type Service, type Store, WorkerPool } from "#runtime";
import { topologyHandlers } from "./handlers.js";
import { maintain } from "./maintenance.js";
import { createPlanServices } from "./plans/service.js";
import { Repository } from "./repository.js";
import { createRevisionService } from "./revisions.js";
import { createTableService } from "./tables.js";
import type { TopologyPool } from "./tasks.js";

export interface TopologyOptions {
  readonly bus: Bus;
  readonly store: Store;
  readonly log: Log;
  /** As in `RepositoryOptions`. */
  readonly keep?: number | undefined;
}

/** The topology, plan, revision and table services, which share each network's record. */
export function createTopologyServices({ bus, store, log, keep }: TopologyOptions): Service[] {
  const { problems } = bus.status;
  const repository = new Repository({ store, problems, log, keep });
  // Every other pool's tasks wait for this one, so its own get no bus, and can wait for nothing.
  const pool: TopologyPool = new WorkerPool({
    name: "topology service",
    file: builtFile("services/topology/worker.js"),
    // A network's second thread keeps its small calls moving while a large put is checked.
    threadsPerOwner: 2,
    threads: 3,
    retireAfterBytes: 4 * 2 ** 20,
  });
  const closing = new AbortController();
  const maintained = maintain(repository, problems, log, closing.signal);
  const close = async () => {
    closing.abort();
    await Promise.all([maintained, pool.close()]);
  };
  return [
    defineService(SERVICES.topology, topologyHandlers(repository, pool, log), close),
    ...createPlanServices(repository, pool, bus),
    createRevisionService(repository, pool),
    createTableService(repository),
  ];
}
