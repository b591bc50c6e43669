import type { Network } from "#network";
import { maxDepthWithinMsd, type PathRequest, type Query } from "#queries/path";
import { type Bounds, bestLabel, type Fronts, MAX_DEPTH, NO_LABEL } from "#solvers/dclc";
import type { SearchSpec } from "./tasks.js";

export interface HeadEndQuery {
  readonly query: Query;
  /** Undefined for every other node. */
  readonly destinations: readonly number[] | undefined;
  /** The goal's bounds, lowered to this head-end's MSD. */
  readonly bounds: Bounds;
}

/** Queries from one head-end, and the one search that answers them. */
export interface SearchPlan {
  readonly headEndQueries: readonly HeadEndQuery[];
  readonly spec: SearchSpec;
}

/** A search for one destination stays out of most areas. It takes as long as a search for all does in this many. */
const AREAS_PER_PAIR = 10;

/** By head-end, in order of first mention. */
export function planSearches(network: Network, { queries, options }: PathRequest): SearchPlan[] {
  const { graph, nodes, msd: nodeMsds } = network;
  const bySource = new Map<number, HeadEndQuery[]>();
  for (const query of queries) {
    const numbered = (field: "from" | "to") => [
      ...new Set(
        query[field].map((name, at) => nodes.find(name) ?? nodes.require(query.field(field, at), "node", name)),
      ),
    ];
    const sources = query.from.length > 0 ? numbered("from") : nodes.names.keys();
    const destinations = query.to.length > 0 ? numbered("to") : undefined;
    const { maxSegments, maxDelayUs, maxCost } = query.goal;
    for (const source of sources) {
      const depth = maxDepthWithinMsd({ nodeMsds, maxSegments, maxBindings: options.maxBindings }, source);
      const headEndQueries = bySource.get(source) ?? [];
      headEndQueries.push({ query, destinations, bounds: { maxSegments: depth, maxDelayUs, maxCost } });
      bySource.set(source, headEndQueries);
    }
  }
  const maxPairs = graph.area ? network.areaCount / AREAS_PER_PAIR : 0;
  return [...bySource].flatMap(([source, all]) =>
    splitIntoPairs(all, maxPairs).map((headEndQueries) => ({
      headEndQueries,
      spec: specOf(source, headEndQueries, options.grainUs),
    })),
  );
}

/** One head-end's queries, by search: a search for each destination if there are at most `maxPairs`, or else one. */
function splitIntoPairs(all: readonly HeadEndQuery[], maxPairs: number): (readonly HeadEndQuery[])[] {
  const pairCount = all.reduce((sum, { destinations }) => sum + (destinations?.length ?? Infinity), 0);
  if (pairCount > maxPairs) return [all];
  return all.flatMap(
    (each) => each.destinations?.map((destination) => [{ ...each, destinations: [destination] }]) ?? [],
  );
}

function specOf(source: number, headEndQueries: readonly HeadEndQuery[], grainUs: number): SearchSpec {
  const only = headEndQueries[0].destinations?.[0];
  const hasOne = headEndQueries.every(({ destinations }) => destinations?.length === 1 && destinations[0] === only);
  const loosest = (bound: keyof Bounds) =>
    headEndQueries.reduce((most, { bounds }) => Math.max(most, bounds[bound]), 0);
  const maxSegments = loosest("maxSegments");
  const neededDelayUs = loosest("maxDelayUs");
  return { source, destination: hasOne ? only : undefined, maxSegments, neededDelayUs, grainUs };
}

export function destinationsOf({ destinations }: HeadEndQuery, fronts: Fronts): readonly number[] {
  return destinations ?? [...fronts.first.keys()].slice(0, -1).filter((node) => node !== fronts.source);
}

/**
 * The unbounded search that would say why a pair has no path. Undefined if all have one, or if these fronts can tell.
 */
export function specToExplain({ headEndQueries, spec }: SearchPlan, fronts: Fronts): SearchSpec | undefined {
  if (fronts.isSaturated && fronts.maxDelayUs === Infinity) return undefined;
  const fails = (headEndQuery: HeadEndQuery) =>
    destinationsOf(headEndQuery, fronts).some(
      (node) => bestLabel(fronts, node, headEndQuery.bounds, "cost") === NO_LABEL,
    );
  return headEndQueries.some(fails) ? { ...spec, maxSegments: MAX_DEPTH, neededDelayUs: Infinity } : undefined;
}
