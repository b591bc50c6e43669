import { isAdjacency, type SegmentList, sameSegments } from "#network";
import { canFollow, ForwardingTable, maxUtilization, replayLoads } from "#routing";
import type { Audit, Reference } from "../audit.js";
import { nameOf } from "../dataset.js";
import { LIST_LIMITS, type Loaded, type Result, type Routes } from "./trial.js";

/** Sums of loads differ by this share with their order. */
const ROUNDING = 1e-9;
/** Published values have six decimals. */
const PUBLISHED_ROUNDING = 1e-6;

/** Checks every claim of a result against its routes alone. */
export function rescore(audit: Audit, loaded: Loaded, result: Result, initialRoutes: Routes = []): void {
  audit.check(nameOf(loaded.instance), () => {
    const lists = listsOf(loaded, result.routes);
    const replayed = replay(loaded, lists);
    checkScore("the replay", replayed, result);
    if (audit.reference) checkScore("the outside evaluator", scoreOutside(audit.reference, loaded, result), result);

    const before = listsOf(loaded, initialRoutes);
    const changed = lists.filter((list, demand) => !sameSegments(list, before[demand])).length;
    if (changed !== result.changed) throw new Error(`${changed} routes changed, not ${result.changed}`);

    const { lowerBound } = result;
    const { published = Infinity } = loaded.instance;
    if (!(lowerBound <= replayed * (1 + ROUNDING)))
      throw new Error(`the bound ${lowerBound} is above the plan's score`);
    if (lowerBound > published + PUBLISHED_ROUNDING) {
      throw new Error(`the bound ${lowerBound} is above the published ${published}`);
    }
  });
}

function listsOf({ demands }: Loaded, routes: Routes): SegmentList[] {
  const lists: SegmentList[] = Array.from(demands.traffic.destination, (node) => [node]);
  for (const [demand, list] of routes) lists[demand] = list;
  return lists;
}

function replay({ network: { graph }, demands: { traffic, names } }: Loaded, lists: readonly SegmentList[]): number {
  const table = new ForwardingTable(graph);
  lists.forEach((list, demand) => {
    const allowed = list.length <= LIST_LIMITS.maxSegments && !list.some(isAdjacency);
    if (allowed && canFollow(table, traffic.source[demand], traffic.destination[demand], list)) return;
    throw new Error(`the route of ${names.names[demand]} is not allowed`);
  });
  return maxUtilization(graph, replayLoads(table, traffic, lists));
}

function scoreOutside(reference: Reference, { instance, network, demands }: Loaded, result: Result): number {
  const routes = result.routes.map(([demand, list]) => ({
    demand: demands.names.names[demand],
    segments: list.map((node) => ({ node: network.nodes.names[node] })),
  }));
  const topology = reference.readTopology(instance.topologyFile);
  return reference.scorePlan(topology, reference.readDemands(instance.demandsFile, topology), { routes });
}

function checkScore(evaluator: string, score: number, { maxUtilization: claimed }: Result): void {
  if (!(Math.abs(score - claimed) <= ROUNDING * claimed))
    throw new Error(`${evaluator} gives ${score}, not ${claimed}`);
}
