import { quote, SrteError } from "#network";
import type { Southbound, TedLoader } from "#queries/policy";
import type { Bus, Leadership, Log, Service, Store } from "#runtime";
import type { ListenerOptions } from "#services/pcep";
import { pcepReplicaCount, remotePcepSessions, servePcepSessions } from "./pcep-sessions.js";

/** A flag that is not given stays undefined, so that each default is set in one place: the service. */
export interface Tuning {
  readonly threads?: number | undefined;
  readonly keepRevisions?: number | undefined;
  readonly areas?: readonly number[] | undefined;
  readonly pathCacheBytes?: number | undefined;
}

export interface Environment extends Tuning {
  readonly bus: Bus;
  readonly log: Log;
  readonly pcep?: ListenerOptions | undefined;
  /** The stored network that `policy` and `pcep` serve. */
  readonly policyNetwork?: string | undefined;
  /** Opens the store on first use, so that a suite with no stored state leaves the data directory alone. */
  store(): Promise<Store>;
  /** Absent where no stored network can be reached, so that there is nothing to act for. */
  readonly leadership?: (() => Promise<Leadership>) | undefined;
}

export interface Started {
  readonly services: readonly Service[];
  /** Where it listens, if it has a port of its own. */
  readonly address?: string;
  /** What a role that holds sessions with routers gives the policy service of its process. */
  readonly routers?: { readonly southbound: Southbound; readonly loadTed: TedLoader };
  /** Stops the role's background work. It runs before the bus closes. */
  retire?(): Promise<void>;
}

/** `running` are all the roles of the process, and `started` those that came before this one. */
type StartRole = (
  environment: Environment,
  running: readonly string[],
  started: ReadonlyMap<string, Started>,
) => Promise<Started>;

const DEFAULT_NETWORK = "default";

/** In the order in which they start. Each loads its code then, so that a process pays only for its own roles. */
export const ROLES = {
  async topology({ bus, log, store, keepRevisions }) {
    const { createTopologyServices } = await import("#services/topology");
    return { services: createTopologyServices({ bus, log, store: await store(), keep: keepRevisions }) };
  },
  async path({ bus, threads, pathCacheBytes }) {
    const { createPathService } = await import("#services/path");
    return { services: [createPathService({ bus, threads, cacheBytes: pathCacheBytes })] };
  },
  async area({ bus, log, store, areas }) {
    const service = (await import("#services/area")).createAreaService({ bus, log, areas, store: await store() });
    return { services: [service], retire: service.retire };
  },
  async optimizer({ bus, log, threads, leadership }) {
    const { createOptimizerService, createRollbackService, Reactor } = await import("#services/optimizer");
    const reactor = leadership && new Reactor({ bus, log, leadership: await leadership() });
    const services = [createOptimizerService({ bus, limits: { threads } }), createRollbackService(bus)];
    return { services, retire: async () => reactor?.close() };
  },
  async analysis({ bus, threads }, running) {
    const { createAnalysisService } = await import("#services/analysis");
    return { services: [createAnalysisService({ bus, threads, besideOptimizer: running.includes("optimizer") })] };
  },
  async admission({ bus, log, leadership }) {
    const service = (await import("#services/admission")).createAdmissionService({
      bus,
      log,
      followsNetworks: leadership !== undefined,
    });
    return { services: [service], retire: service.retire };
  },
  async pcep({ bus, log, pcep, policyNetwork: network = DEFAULT_NETWORK }) {
    if (!pcep) throw new SrteError("INVALID_ARGUMENT", "the pcep service needs --pcep-listen HOST:PORT");
    const { startPcepService } = await import("#services/pcep");
    const loadTed = (await import("#queries/policy")).tedLoader(bus, network);
    const { address, southbound, retire } = await startPcepService({ bus, log, network, loadTed }, pcep);
    return { services: [], address, routers: { southbound, loadTed }, retire };
  },
  async policy({ bus, log, policyNetwork: network = DEFAULT_NETWORK }, _running, started) {
    const { createPolicyService } = await import("#services/policy");
    const routers = started.get("pcep")?.routers;
    if (routers) {
      // This replica counts even before the bus has heard of it.
      const southboundCount = () => Math.max(1, pcepReplicaCount(bus));
      const service = createPolicyService({ bus, log, network, southboundCount, ...routers });
      return { services: [service, servePcepSessions(service.listOwnRouters)], retire: service.retire };
    }
    const loadTed = (await import("#queries/policy")).tedLoader(bus, network);
    const service = createPolicyService({
      bus,
      log,
      network,
      loadTed,
      listRouters: remotePcepSessions(bus),
      southboundCount: () => pcepReplicaCount(bus),
    });
    return { services: [service], retire: service.retire };
  },
} satisfies Record<string, StartRole>;

export type Role = keyof typeof ROLES;

const ALL_ROLES = Object.keys(ROLES) as Role[];

const ONLY_ON_REQUEST: readonly Role[] = ["pcep", "policy"];

export const USUAL_ROLES = ALL_ROLES.filter((role) => !ONLY_ON_REQUEST.includes(role));

/** Naming the first service starts the second too, so that it answers every RPC that its name has always stood for. */
const COMPANIONS: ReadonlyMap<string, Role> = new Map([
  ["optimizer", "analysis"],
  ["pcep", "policy"],
]);

/** With none `named`, the usual roles and the gateway are chosen. */
export function chooseRoles(
  named: readonly string[],
  without: readonly string[],
  servesRouters: boolean,
): { roles: Role[]; hasGateway: boolean } {
  const known = [...ALL_ROLES, "gateway"];
  const unknown = [...named, ...without].find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new SrteError("INVALID_ARGUMENT", `unknown service ${quote(unknown)}; the services are ${known.join(", ")}`);
  }
  const chosen = new Set(named.length > 0 ? named : [...USUAL_ROLES, "gateway"]);
  if (servesRouters && without.includes("pcep")) {
    throw new SrteError("INVALID_ARGUMENT", "--without pcep contradicts --pcep-listen");
  }
  if (servesRouters) chosen.add("pcep");
  for (const [name, companion] of COMPANIONS) {
    if (chosen.has(name)) chosen.add(companion);
  }
  for (const name of without) chosen.delete(name);
  if (chosen.has("pcep") && !chosen.has("policy")) {
    throw new SrteError(
      "INVALID_ARGUMENT",
      "--without policy: the pcep service needs the policy service in its own process",
    );
  }
  return { roles: ALL_ROLES.filter((role) => chosen.has(role)), hasGateway: chosen.has("gateway") };
}
