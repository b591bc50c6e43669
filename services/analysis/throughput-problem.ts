import type { FindThroughputRequest } from "#api";
import {
  between,
  checkChoice,
  checkRouteRuleNames,
  checkSetting,
  EntryError,
  FieldError,
  LIMITS,
  type Network,
  numberRouteRules,
  quote,
  type RouteRules,
} from "#network";
import { readRules, type Sources } from "#queries/optimize";
import type { Splitting } from "#routing";
import { bothRules, groupByColor } from "#solvers/minmax";
import type { ThroughputProblem } from "#solvers/qsr";

const SEGMENT_COUNT = between(1, LIMITS.maxSegments);
/** The names of the API's enum values. The first is the default. */
const SPLITTINGS = ["ecmp", "ecmp", "single-path", "deft"] as const;

/** Demands that share their ends and colour follow one SR Policy, so the solver takes them as one demand. */
export interface GroupedProblem {
  readonly problem: ThroughputProblem;
  /** The demands of the request that one of the problem stands for. */
  membersOf(group: number): readonly number[];
}

export function readThroughputProblem(request: FindThroughputRequest, sources: Sources): GroupedProblem {
  const { network, demands } = sources;
  const {
    demandRules: own,
    colors,
    ...limits
  } = readRules(sources, { rules: undefined, ignoreSids: request.ignoreSids });
  const forAll = readRulesForAll(request, network);
  const maxSegments = checkSetting("maxSegments", request.maxSegments ?? 2, SEGMENT_COUNT);
  const exceptions = readExceptions(request, sources);
  // An exception replaces the request's waypoints, so with one those are no longer a rule for all demands.
  const hasOwnWaypoints = request.rules.some(({ waypoints }) => waypoints.length > 0);
  const otherwise = hasOwnWaypoints && forAll.waypoints ? { waypoints: forAll.waypoints } : undefined;

  const { traffic, members } = groupByColor({ traffic: demands.traffic, colors });
  const membersOf = (group: number) => members?.[group] ?? [group];
  const maxSegmentsByGroup = new Uint8Array(traffic.count).fill(LIMITS.maxSegments);
  const demandRules = new Map<number, RouteRules>();
  for (let group = 0; group < traffic.count; group++) {
    for (const demand of membersOf(group)) {
      const exception = exceptions.get(demand);
      maxSegmentsByGroup[group] = Math.min(maxSegmentsByGroup[group], exception?.maxSegments ?? maxSegments);
      for (const rules of [own?.get(demand), exception?.rules ?? otherwise]) {
        if (rules) demandRules.set(group, bothRules(demandRules.get(group) ?? rules, rules));
      }
    }
  }
  const problem = {
    ...limits,
    ...forAll,
    waypoints: hasOwnWaypoints ? undefined : forAll.waypoints,
    graph: network.graph,
    traffic,
    maxSegments: maxSegmentsByGroup,
    demandRules,
    useAdjacency: !request.noAdjacency,
    splitting: readSplitting(request, network),
  };
  return { problem, membersOf };
}

function readRulesForAll({ routeRules, waypoints }: FindThroughputRequest, network: Network): RouteRules {
  if (waypoints.length > 0 && routeRules?.waypoints.length) {
    throw new FieldError("waypoints", "give these or routeRules.waypoints, not both");
  }
  checkRouteRuleNames(network, { waypoints }, "");
  checkRouteRuleNames(network, routeRules ?? {}, "routeRules.");
  return numberRouteRules(
    network,
    waypoints.length > 0 ? { ...routeRules, waypoints } : (routeRules ?? {}),
    "routeRules.",
  );
}

interface Exception {
  readonly maxSegments: number | undefined;
  readonly rules: RouteRules | undefined;
}

/** By demand: the limits that it has in place of the request's. */
function readExceptions({ rules }: FindThroughputRequest, { network, demands }: Sources): Map<number, Exception> {
  const exceptions = new Map<number, Exception>();
  for (const [at, { demand: name, maxSegments, waypoints }] of rules.entries()) {
    const prefix = `rules[${at}].`;
    const demand = demands.names.require(`${prefix}demand`, "demand", name);
    if (exceptions.has(demand)) throw new EntryError("rules", at, "demand", `${quote(name)} already has a rule`);
    checkRouteRuleNames(network, { waypoints }, prefix);
    exceptions.set(demand, {
      maxSegments: checkSetting(`${prefix}maxSegments`, maxSegments, SEGMENT_COUNT),
      rules: waypoints.length > 0 ? numberRouteRules(network, { waypoints }, prefix) : undefined,
    });
  }
  return exceptions;
}

function readSplitting({ routing, deftScale }: FindThroughputRequest, { graph }: Network): Splitting {
  const kind = checkChoice("routing", routing, SPLITTINGS);
  if (kind === "deft") {
    const scale = deftScale ?? graph.cost.reduce((least, cost) => Math.min(least, cost), LIMITS.cost);
    return { kind, scale: checkSetting("deftScale", scale, between(0.001, LIMITS.cost)) };
  }
  if (deftScale !== undefined) throw new FieldError("deftScale", "is for DEFT routing only");
  return { kind };
}
