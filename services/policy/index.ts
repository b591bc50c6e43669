import { SERVICES } from "#api";
import type { Southbound, TedLoader } from "#queries/policy";
import { type Bus, builtFile, defineService, type Log, type Service, WorkerPool } from "#runtime";
import type { ListRouters } from "./dependencies.js";
import { Deployer } from "./deployer.js";
import { listOwnRouters, policyHandlers } from "./handlers.js";
import type { orderTasks } from "./order-task.js";
import { PolicyTable } from "./policy-table.js";
import { Reconciler } from "./reconciler.js";

export type { ListRouters };

export interface PolicyOptions {
  readonly bus: Bus;
  readonly log: Log;
  /** The stored network that it serves, and that `loadTed` loads. */
  readonly network: string;
  readonly loadTed: TedLoader;
  /** Without one, the service stores intent, and leaves statuses and withdrawals to the replicas that have one. */
  readonly southbound?: Southbound | undefined;
  /** Answers ListRouters in place of this replica's southbound. */
  readonly listRouters?: ListRouters | undefined;
  /** How many live replicas have a southbound. The default is 1. */
  readonly southboundCount?: (() => number) | undefined;
}

export interface PolicyService extends Service {
  readonly listOwnRouters: ListRouters;
  /** Stops following plans and routers, and marks the policies of its head-ends as having no session. */
  retire(): Promise<void>;
}

/** Owns the SR Policies (RFC 9256) of one network. It reaches routers only through its southbound. */
export function createPolicyService(options: PolicyOptions): PolicyService {
  const { bus, log, network, loadTed, southbound, southboundCount = () => 1 } = options;
  const listOwn: ListRouters = (request) => listOwnRouters(southbound, loadTed, request);
  const listRouters = options.listRouters ?? listOwn;
  const file = builtFile("services/policy/worker.js");
  const pool = new WorkerPool<typeof orderTasks>({ name: "policy service", file, bus, threads: 1 });
  const deps = { bus, log, network, loadTed, listRouters, southboundCount, pool, table: new PolicyTable(bus, network) };
  const deployer = new Deployer(deps, southbound);
  const closing = new AbortController();
  const loops = [deployer.run(closing.signal)];
  if (southbound) loops.push(new Reconciler(deps, southbound).run(closing.signal));
  return {
    ...defineService(SERVICES.policies, policyHandlers(deps, deployer), () => pool.close()),
    listOwnRouters: listOwn,
    async retire() {
      closing.abort();
      await Promise.all(loops);
    },
  };
}
