import type { Network } from "#network";
import { imposedDepth, type Query, type Question } from "#queries/path";
import { type Bounds, bestLabel, type Fronts, MAX_DEPTH, NO_LABEL } from "#solvers/dclc";
import type { Need } from "./tasks.js";

export interface Ask {
  readonly query: Query;
  /** Undefined for every other node. */
  readonly destinations: readonly number[] | undefined;
  /** The goal's, with the depth that this head-end allows. */
  readonly bounds: Bounds;
}

/** All that a request asks of one head-end, which one search answers. */
export interface SourcePlan {
  readonly asks: readonly Ask[];
  readonly need: Need;
}

/** By head-end, in order of first mention. */
export function planSearches(
  { nodes, maxSegments: routerLimits }: Network,
  { queries, options }: Question,
): SourcePlan[] {
  const bySource = new Map<number, Ask[]>();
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
      const depth = imposedDepth({ routerLimits, maxSegments, maxBindings: options.maxBindings }, source);
      const asks = bySource.get(source) ?? [];
      asks.push({ query, destinations, bounds: { maxSegments: depth, maxDelayUs, maxCost } });
      bySource.set(source, asks);
    }
  }
  return Array.from(bySource, ([source, asks]) => ({ asks, need: needOf(source, asks, options.grainUs) }));
}

function needOf(source: number, asks: readonly Ask[], grainUs: number): Need {
  const only = asks[0].destinations?.[0];
  const hasOne = asks.every(({ destinations }) => destinations?.length === 1 && destinations[0] === only);
  const loosest = (bound: keyof Bounds) => asks.reduce((most, { bounds }) => Math.max(most, bounds[bound]), 0);
  const [maxSegments, neededDelayUs] = [loosest("maxSegments"), loosest("maxDelayUs")];
  return { source, destination: hasOne ? only : undefined, maxSegments, neededDelayUs, grainUs };
}

export function destinationsOf({ destinations }: Ask, fronts: Fronts): readonly number[] {
  return destinations ?? [...fronts.first.keys()].slice(0, -1).filter((node) => node !== fronts.source);
}

/** The further search that it takes to say why a pair has no path, if one has none and these fronts cannot tell. */
export function needToExplain({ asks, need }: SourcePlan, fronts: Fronts): Need | undefined {
  if (fronts.isSaturated && fronts.maxDelayUs === Infinity) return undefined;
  const fails = (ask: Ask) =>
    destinationsOf(ask, fronts).some((node) => bestLabel(fronts, node, ask.bounds, "cost") === NO_LABEL);
  return asks.some(fails) ? { ...need, maxSegments: MAX_DEPTH, neededDelayUs: Infinity } : undefined;
}
