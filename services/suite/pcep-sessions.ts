import { createServiceClient, ListRoutersResponse, SERVICES } from "#api";
import { type Bus, defineService, type Service } from "#runtime";
import type { ListRouters } from "#services/policy";

/**
 * What a process with the pcep role offers on the bus, and no gateway exposes. The suite counts pcep replicas by it,
 * and a policy replica that has no sessions of its own lists another's through it.
 */
export const PCEP_SESSIONS = {
  fullName: "pcep",
  methods: { listRouters: SERVICES.policies.methods.listRouters },
} as const;

export function servePcepSessions(listRouters: ListRouters): Service {
  return defineService(PCEP_SESSIONS, { listRouters });
}

export function pcepReplicaCount(bus: Bus): number {
  return bus.replicaCount(PCEP_SESSIONS.fullName);
}

/** Lists the sessions of any one pcep replica, or none if there is no such replica. */
export function remotePcepSessions(bus: Bus): ListRouters {
  return async (request, options) => {
    if (pcepReplicaCount(bus) === 0) return ListRoutersResponse.fromPartial({});
    return createServiceClient(PCEP_SESSIONS, bus).listRouters(request, options);
  };
}
