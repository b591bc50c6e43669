import type { LinkFlow } from "#routing";
import { type FirstPlan, Instance } from "./instance.js";
import { ROUNDING, SearchState } from "./search-state.js";

/** Keeps the limit of an idle link above zero. */
const LEAST_LEVEL = 1e-200;

/** By link: the load at the utilization `level`, or its present load if that is higher. Within these, no link gets worse. */
export function limitsAt({ instance, plan }: SearchState, level: number): Float64Array {
  return instance.graph.capacityMbps.map((capacity, link) =>
    Math.max(Math.max(level, LEAST_LEVEL) * capacity, plan.loadMbps[link] * (1 + ROUNDING / 10)),
  );
}

/**
 * A search that goes on from the present plan, with each link's limit as its capacity and a target of 1. That lets
 * every operator that knows one limit for all links keep to these. `search.adopt` takes the result back. O(demands).
 */
export function searchWithin(search: SearchState, limitMbps: Float64Array, own?: Partial<FirstPlan>): SearchState {
  const { instance, plan, settings, budget } = search;
  const { lists, start, repaired, movable, fixedLoadMbps } = instance;
  const first = { start, repaired, movable, fixedLoadMbps, firstRoutes: plan.routes, firstLoadMbps: plan.loadMbps };
  return new SearchState(new Instance(lists, { ...first, ...own }, limitMbps), { ...settings, target: 1 }, budget);
}

/** Whether every link that gains load by `shift` stays within the utilization `limit`. */
export function fits({ instance, plan }: SearchState, { links, amount, size }: LinkFlow, limit: number): boolean {
  for (let i = 0; i < size; i++) {
    const link = links[i];
    if (amount[link] > 0 && (plan.loadMbps[link] + amount[link]) * instance.inverseCapacity[link] > limit) return false;
  }
  return true;
}
