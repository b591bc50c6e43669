import type { EvaluateResponse, LoadVersion } from "#api";
import type { Conditions } from "#evaluate";
import { type Graph, PolicyMap, type SegmentList } from "#network";
import { writeLinkLoads, writeList } from "#queries/path";
import { routerLimits } from "#routing";
import type { Problem } from "#solvers/minmax";
import type { SourcesWithLoad } from "../sources.js";
import type { Pin } from "./policy-rows.js";
import { type HeldBandwidth, reservedMbps } from "./reservations.js";

/** What a stored network carries that no plan can move. Plain data, so it crosses threads as it is. */
export interface FixedLoad {
  /** Undefined for a network that is not stored. */
  readonly version: LoadVersion | undefined;
  /** By demand. */
  readonly pins: ReadonlyMap<number, Pin>;
  readonly reservations: readonly HeldBandwidth[];
}

export const NO_FIXED_LOAD: FixedLoad = { version: undefined, pins: new Map(), reservations: [] };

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
    colors: demands.colors,
    pinned: pins.size > 0 ? listsOf(pins) : undefined,
    backgroundMbps: reservations.length > 0 ? reservedMbps(reservations, graph, traffic) : undefined,
  };
}

/**
 * The same for a search. It also pins to the IGP the demands that share their ends and colour with a pinned one, since
 * a policy for them would take that one along.
 */
export function fixedPartOfProblem(
  sources: SourcesWithLoad,
  graph: Graph,
  traffic = sources.demands.traffic,
): Pick<Problem, "pinned" | "backgroundMbps"> {
  const { colors } = sources.demands;
  const { source, destination } = traffic;
  const { pinned, backgroundMbps } = conditionsOf(sources, true, graph, traffic);
  if (!pinned || !colors) return { pinned, backgroundMbps };
  const taken = new PolicyMap<true>();
  for (const demand of pinned.keys()) {
    if (colors[demand] !== 0) taken.set(source[demand], destination[demand], colors[demand], true);
  }
  const widened = new Map(pinned);
  for (let demand = 0; !taken.isEmpty && demand < traffic.count; demand++) {
    const isTaken = taken.get(source[demand], destination[demand], colors[demand]);
    if (isTaken && !pinned.has(demand)) widened.set(demand, [destination[demand]]);
  }
  return { pinned: widened, backgroundMbps };
}

/** The fields that an evaluation's response and a search's have in common. */
export function writeFixedLoad(
  { network, demands, fixed }: SourcesWithLoad,
  graph: Graph,
  backgroundMbps: Float64Array | undefined,
): Pick<EvaluateResponse, "pinnedDemands" | "reservedLinks"> {
  const reserved = backgroundMbps ? writeLinkLoads({ ...network, graph }, backgroundMbps) : [];
  return {
    pinnedDemands: [...fixed.pins]
      .sort(([a], [b]) => a - b)
      .map(([demand, { list, reason }]) => ({
        demand: demands.names.names[demand],
        segments: writeList(network, demands.traffic.source[demand], list, []),
        reason,
      })),
    reservedLinks: reserved.filter(({ loadMbps }) => loadMbps > 0),
  };
}

export function listsOf(pins: ReadonlyMap<number, Pin>): Map<number, SegmentList> {
  return new Map(Array.from(pins, ([demand, { list }]) => [demand, list]));
}
