import { createClient, type Replica, type SrteClient } from "#api";
import { EmbeddedBus, linkToNats, MemoryStore, type NatsOptions, SILENT_LOG } from "#runtime";
import { sortedReplicas } from "#services/gateway";
import { onDemand, startBackend } from "./backend.js";
import { type Role, USUAL_ROLES } from "./roles.js";

export type { Role } from "./roles.js";
export { type RunningSuite, type ServeOptions, serveSuite } from "./serve.js";

/** Services in this process, with no sockets and a store in memory. Open it early: their threads start at once. */
export async function openLocalSuite(roles: readonly Role[] = USUAL_ROLES): Promise<SrteClient> {
  const bus = new EmbeddedBus();
  const { store, close } = onDemand(async () => new MemoryStore());
  const backend = await startBackend(roles, { bus, log: SILENT_LOG, store });
  return createClient(bus, () => backend.close().then(close));
}

/** The live replicas, asked without a gateway. */
export async function replicasOnNats(options: NatsOptions): Promise<Replica[]> {
  const link = await linkToNats(options, SILENT_LOG);
  return sortedReplicas(link.bus).finally(link.close);
}
