import type { CallOptions, ListRoutersRequest, ListRoutersResponse, Transport } from "#api";
import type { TedLoader } from "#queries/policy";
import type { Log, WorkerPool } from "#runtime";
import type { orderTasks } from "./order-task.js";
import type { PolicyTable } from "./policy-table.js";

export type ListRouters = (request: ListRoutersRequest, options: CallOptions) => Promise<ListRoutersResponse>;

export interface Dependencies {
  readonly bus: Transport;
  readonly log: Log;
  /** The name of the one stored network that the service serves. */
  readonly network: string;
  readonly loadTed: TedLoader;
  readonly table: PolicyTable;
  /** The sessions of this replica's southbound, or of another replica's if this one has none. */
  readonly listRouters: ListRouters;
  /** Works out link loads, which on the main thread would hold up the routers' sessions. */
  readonly pool: WorkerPool<typeof orderTasks>;
  /** How many live replicas have a southbound. */
  southboundCount(): number;
}
