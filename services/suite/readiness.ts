import { busNameOf, SERVICE_PARTS, SERVICES } from "#api";
import type { Bus } from "#runtime";
import { PCEP_SESSIONS } from "./pcep-sessions.js";
import type { Role } from "./roles.js";

const SERVICE_OF_ROLE = {
  topology: SERVICES.topology,
  path: SERVICES.path,
  area: SERVICES.area,
  optimizer: SERVICE_PARTS.search,
  analysis: SERVICE_PARTS.analysis,
  admission: SERVICES.admission,
  pcep: PCEP_SESSIONS,
  policy: SERVICES.policies,
} satisfies Record<Role, unknown>;

/** The roles that cannot work without the topology service. The others also take a topology in the request. */
const NEED_STORED_NETWORKS: readonly Role[] = ["area", "admission", "pcep", "policy"];

/** How many processes run each role, in the whole suite. */
export function replicaCounts(bus: Bus): Map<string, number> {
  return new Map(
    Object.entries(SERVICE_OF_ROLE).map(([role, service]) => [role, bus.replicaCount(busNameOf(service))]),
  );
}

/** Why a running process with these roles cannot do its job. With none, it is a gateway. */
export function problemsOf(bus: Bus, roles: readonly Role[]): string[] {
  if (!bus.isConnected) return ["the connection to NATS is down"];
  const problems = bus.status.problems.of("service").map(({ message }) => message);
  const counts = replicaCounts(bus);
  const lacksTopology = !roles.includes("topology") && counts.get("topology") === 0;
  if (lacksTopology && roles.some((role) => NEED_STORED_NETWORKS.includes(role))) {
    problems.push("no topology service is answering");
  }
  if (roles.length === 0 && [...counts.values()].every((count) => count === 0)) {
    problems.push("no service is answering");
  }
  return problems;
}
