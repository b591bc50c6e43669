import type { OptimizeResponse, Policy, Reservation } from "#api";
import type { DemandSpec, TopologySpec } from "#network";
import { ForwardingSimulator, type Walk } from "../pcep/forwarding.js";
import type { SimulatedPath } from "../pcep/simulated-router.js";
import { ROUNDING } from "./plan-replay.js";

/** A network once a plan is deployed. */
export interface Deployed {
  readonly topology: TopologySpec;
  readonly demands: readonly DemandSpec[];
  /** By router: the candidate paths that it was sent and still holds. */
  readonly held: ReadonlyMap<string, readonly SimulatedPath[]>;
  /** They only tell which colour a demand without one was given. */
  readonly policies: readonly Pick<Policy, "demands" | "color">[];
  readonly reservations: readonly Pick<Reservation, "id" | "from" | "to" | "bandwidthMbps" | "segments">[];
}

export interface Verdict {
  /** The demands whose traffic does not take its route, and the reservations whose labels do not deliver it. */
  readonly undeployable: readonly string[];
  /** The widest gap between the walk and a utilization that the plan gives, as its maximum or for a busy link. */
  readonly difference: number;
}

/** Sends all traffic hop by hop, each demand with the labels that its head-end holds for its endpoint and colour. */
export function walkLabels(
  { topology, demands, held, policies, reservations }: Deployed,
  plan: Pick<OptimizeResponse, "routes" | "maxUtilization" | "busiestLinks">,
): Verdict {
  const simulator = new ForwardingSimulator(topology);
  const nodes = new Map(topology.nodes.map((node) => [node.name, node]));
  const undeployable = new Set<string>();
  const loadMbps = new Map<string, number>();
  /** A head-end that cannot impose the labels leaves the traffic on the IGP. */
  const send = (
    name: string,
    { from, to, bandwidthMbps }: Omit<DemandSpec, "name">,
    labels?: readonly (number | undefined)[],
  ) => {
    const known = labels?.filter((label) => label !== undefined) ?? [];
    const isImposed = known.length === labels?.length && known.length <= (nodes.get(from)?.maxSegments ?? Infinity);
    const walk = isImposed ? simulator.walk(from, known) : simulator.walkSegments(from, [{ node: to }]);
    if (labels && !(isImposed && `${[...walk.ends]}` === to)) undeployable.add(name);
    for (const [link, share] of walk.shares) loadMbps.set(link, (loadMbps.get(link) ?? 0) + share * bandwidthMbps);
    return walk;
  };

  const reserved = new Map<string, Walk>();
  for (const { id, from, to, bandwidthMbps, segments } of reservations.filter((each) => each.segments.length > 0)) {
    // A reservation with a demand's name is that demand, and holds its bandwidth even if the demand sends less.
    const mbps = Math.max(bandwidthMbps, demands.find(({ name }) => name === id)?.bandwidthMbps ?? 0);
    const isOnIgp = segments.length === 1 && segments[0].node === to;
    const labels = isOnIgp ? undefined : segments.map(({ label }) => label);
    reserved.set(id, send(id, { from, to, bandwidthMbps: mbps }, labels));
  }
  for (const demand of demands) {
    const { name, from, to } = demand;
    const color = demand.color ?? policies.find((policy) => policy.demands.includes(name))?.color;
    const path = held
      .get(from)
      ?.find((each) => each.endPoints?.destination === nodes.get(to)?.address && each.color === color);
    const walk = reserved.get(name) ?? send(name, demand, path?.ero?.length ? path.ero : undefined);
    const route = plan.routes.find((each) => each.demand === name);
    if (route && !haveSameShares(walk, simulator.walkSegments(from, route.segments))) undeployable.add(name);
  }

  const utilization = new Map(
    topology.links.map(({ name, capacityMbps = NaN }) => [name, (loadMbps.get(name) ?? 0) / capacityMbps]),
  );
  const maxUtilization = Math.max(...utilization.values());
  const gaps = plan.busiestLinks.map((claim) => claim.utilization - (utilization.get(claim.link) ?? NaN));
  const difference = Math.max(...[plan.maxUtilization - maxUtilization, ...gaps].map(Math.abs));
  return { undeployable: [...undeployable], difference };
}

function haveSameShares({ shares: one }: Walk, { shares: other }: Walk): boolean {
  return (
    one.size === other.size && [...one].every(([link, share]) => Math.abs(share - (other.get(link) ?? 0)) <= ROUNDING)
  );
}
