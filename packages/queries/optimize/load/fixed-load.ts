import type { EvaluateResponse, LoadVersion } from "#api";
import type { Conditions } from "#evaluate";
import { type Graph, type NumberedRoutes, PolicyMap, type SegmentList, sameSegments, type Traffic } from "#network";
import { writeLinkLoads, writeList } from "#queries/path";
import { routerLimits } from "#routing";
import type { Problem } from "#solvers/minmax";
import type { SourcesWithLoad } from "../sources.js";
import { type DeployedPolicy, type RoutesInForce, withImpliedRoutes } from "./deployed-policies.js";
import type { Pin } from "./policy-rows.js";
import { type HeldBandwidth, reservedMbps } from "./reservations.js";

/** What a stored network carries that no plan can move. Plain data, so it crosses threads as it is. */
export interface FixedLoad {
  /** Undefined for a network that is not stored. */
  readonly version: LoadVersion | undefined;
  /** By demand. */
  readonly pins: ReadonlyMap<number, Pin>;
  readonly reservations: readonly HeldBandwidth[];
  /** The demands that a reservation pins, and that nothing else keeps a plan's policy from steering. */
  readonly reservedOnly: ReadonlySet<number>;
  /** Empty while no demand has a colour or a reservation, since a policy then steers just the demand of its route. */
  readonly deployed: readonly DeployedPolicy[];
  /** Replaces the demands' own colours. It also has the automatic ones that other demands name. */
  readonly colors: Uint32Array | undefined;
}

export const NO_FIXED_LOAD: FixedLoad = {
  version: undefined,
  pins: new Map(),
  reservations: [],
  reservedOnly: new Set(),
  deployed: [],
  colors: undefined,
};

/** A plan's routes, with those of the demands that its deployed policies take along. */
export function routesInForce(sources: SourcesWithLoad, plan: NumberedRoutes): RoutesInForce {
  return withImpliedRoutes(sources.fixed.deployed, sources, plan);
}

/** What an `Evaluation` needs beside the plan. `graph` and `traffic` are those of a what-if. */
export function conditionsOf(
  { network, demands, fixed }: SourcesWithLoad,
  ignoreSids: boolean,
  graph = network.graph,
  traffic = demands.traffic,
): Conditions {
  const { pins, reservations } = fixed;
  return {
    ...routerLimits(network, ignoreSids),
    colors: fixed.colors ?? demands.colors,
    pinned: pins.size > 0 ? listsOf(pins) : undefined,
    backgroundMbps: reservations.length > 0 ? reservedMbps(reservations, graph, traffic) : undefined,
  };
}

/**
 * The same for a search from `initialRoutes`. It also pins the demands that share their ends and colour with a pinned
 * one, since a policy for them would take that one along. They are on the IGP, unless a route carries them all.
 */
export function fixedPartOfProblem(
  sources: SourcesWithLoad,
  initialRoutes: ReadonlyMap<number, SegmentList>,
  graph: Graph,
  traffic = sources.demands.traffic,
): Pick<Problem, "colors" | "pinned" | "pinnedWithRoute" | "backgroundMbps"> {
  const { colors, pinned, backgroundMbps } = conditionsOf(sources, true, graph, traffic);
  if (!pinned) return { colors, backgroundMbps };
  const widened = new Map(pinned);
  const pinnedWithRoute = new Set<number>();
  const installed = installedLists(sources.fixed, initialRoutes);
  for (const group of groupsOf(pinned.keys(), traffic, colors)) {
    const list = reservedListOf(group, sources.fixed, installed);
    for (const demand of group) {
      if (list) pinnedWithRoute.add(demand);
      if (!pinned.has(demand)) widened.set(demand, list ?? [traffic.destination[demand]]);
    }
  }
  return { colors, pinned: widened, pinnedWithRoute, backgroundMbps };
}

/** The demands that share their ends and colour with any of `demands`, in groups. One without a colour is alone. */
function groupsOf(demands: Iterable<number>, traffic: Traffic, colors: Uint32Array | undefined): number[][] {
  const { source, destination } = traffic;
  const groups: number[][] = [];
  const byIdentity = new PolicyMap<number[]>();
  for (const demand of demands) {
    if (!colors?.[demand]) groups.push([demand]);
    else if (!byIdentity.get(source[demand], destination[demand], colors[demand])) {
      const group: number[] = [];
      groups.push(group);
      byIdentity.set(source[demand], destination[demand], colors[demand], group);
    }
  }
  for (let demand = 0; colors && !byIdentity.isEmpty && demand < traffic.count; demand++) {
    byIdentity.get(source[demand], destination[demand], colors[demand])?.push(demand);
  }
  return groups;
}

/** By demand: its initial route, or else the list of its deployed policy. */
function installedLists({ deployed, reservedOnly }: FixedLoad, initialRoutes: ReadonlyMap<number, SegmentList>) {
  if (reservedOnly.size === 0) return initialRoutes;
  const ofPolicies = deployed.flatMap(({ members, list }) => members.map((demand) => [demand, list] as const));
  return new Map([...ofPolicies, ...initialRoutes]);
}

/**
 * The list of a group's reservations, if a plan must carry it as a route. Nothing else installs it, so withdrawing the
 * group's route would put the traffic on the IGP. The route follows a reservation to other links only if every demand
 * of the group has found room there.
 */
function reservedListOf(
  group: readonly number[],
  { pins, reservedOnly }: FixedLoad,
  installed: ReadonlyMap<number, SegmentList>,
): SegmentList | undefined {
  const lists = group.map((demand) => pins.get(demand)?.list ?? installed.get(demand) ?? []);
  const isRouted = (demand: number) => installed.has(demand) && (reservedOnly.has(demand) || !pins.has(demand));
  return group.every(isRouted) && lists.every((list) => sameSegments(list, lists[0])) ? lists[0] : undefined;
}

/** The fields that an evaluation's response and a search's have in common. */
export function writeFixedLoad(
  { network, demands, fixed }: SourcesWithLoad,
  implied: RoutesInForce["implied"],
  graph: Graph,
  backgroundMbps: Float64Array | undefined,
): Pick<EvaluateResponse, "pinnedDemands" | "reservedLinks" | "impliedRoutes"> {
  const reserved = backgroundMbps ? writeLinkLoads({ ...network, graph }, backgroundMbps) : [];
  const routeOf = (demand: number, list: SegmentList) => ({
    demand: demands.names.names[demand],
    segments: writeList(network, demands.traffic.source[demand], list, []),
  });
  return {
    pinnedDemands: [...fixed.pins]
      .sort(([a], [b]) => a - b)
      .map(([demand, { list, reason }]) => ({ ...routeOf(demand, list), reason })),
    reservedLinks: reserved.filter(({ loadMbps }) => loadMbps > 0),
    impliedRoutes: [...implied]
      .filter(([demand]) => !fixed.pins.has(demand))
      .sort(([a], [b]) => a - b)
      .map(([demand, list]) => routeOf(demand, list)),
  };
}

export function listsOf(pins: ReadonlyMap<number, Pin>): Map<number, SegmentList> {
  return new Map(Array.from(pins, ([demand, { list }]) => [demand, list]));
}
