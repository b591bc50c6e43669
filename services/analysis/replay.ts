import type { ReplayAdmissionRequest, ReplayAdmissionResponse } from "#api";
import { requireCapacities, requireDelaysForBounds } from "#network";
import { AdmissionRouter, frequentPairs, readAdmissionPolicy } from "#queries/admission";
import { readRules } from "#queries/optimize";
import { writeLinkLoads, writeList } from "#queries/path";
import { type Allocation, maxUtilization } from "#routing";
import { clockFor, type TaskContext } from "#runtime";
import { loader } from "./loader.js";
import { areaDesignNotice, demandNames } from "./notices.js";

/** Offers the demands one by one, in their order, to an admission policy. None of them ever leaves. */
export async function replayAdmission(
  request: ReplayAdmissionRequest,
  context: TaskContext,
): Promise<ReplayAdmissionResponse> {
  const sources = await loader.load(request, context.bus);
  const { network, demands, networkRef, demandSetRef } = sources;
  requireCapacities(network, "admission");
  requireDelaysForBounds(network, demands);
  const rules = readRules(sources, request);
  const { count, source, destination, bandwidthMbps, maxDelayUs } = demands.traffic;
  const requests = Array.from({ length: count }, (_, at) => ({
    source: source[at],
    destination: destination[at],
    bandwidthMbps: bandwidthMbps[at],
    maxDelayUs: maxDelayUs[at],
    rules: rules.demandRules?.get(at),
  }));
  const settings = readAdmissionPolicy("policy", request.policy, network.nodes, () => frequentPairs(requests));
  const clock = clockFor(context, 0.02 * count);
  const startedAt = clock.now();
  const router = new AdmissionRouter(network.graph, rules);
  const accepted = new Map<number, Allocation>();
  const rejected: number[] = [];
  const blocked: number[] = [];
  let rerouted = 0;
  for (let demand = 0; demand < count && clock.now() < clock.stopAt; demand++) {
    clock.checkpoint();
    const { allocation, moved } = router.admit(requests[demand], settings);
    rerouted += moved.length;
    if (allocation) accepted.set(demand, allocation);
    else rejected.push(demand);
    if (!allocation && router.isBlocked(requests[demand], settings)) blocked.push(demand);
  }

  const totalMbps = (subset: readonly number[]) => subset.reduce((sum, demand) => sum + bandwidthMbps[demand], 0);
  const undecided = count - accepted.size - rejected.length;
  const notices = areaDesignNotice(network);
  if (undecided > 0) notices.push(`the deadline left the last ${undecided} requests undecided`);
  return {
    accepted: accepted.size,
    rejected: rejected.length,
    rerouted,
    undecided,
    timing: { prepareMs: 0, solveMs: clock.now() - startedAt },
    maxUtilization: maxUtilization(network.graph, router.ledger.loadMbps),
    acceptedMbps: totalMbps([...accepted.keys()]),
    rejectedMbps: totalMbps(rejected),
    routes: Array.from(accepted, ([demand, { placement }]) => ({
      demand: demands.names.names[demand],
      segments: writeList(network, source[demand], placement.segments, []),
    })),
    rejectedDemands: demandNames(demands, rejected),
    blockedDemands: demandNames(demands, blocked),
    links: writeLinkLoads(network, router.ledger.loadMbps),
    network: networkRef,
    demandSet: demandSetRef,
    notices,
  };
}
