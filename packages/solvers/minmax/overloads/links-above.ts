import type { Instance } from "../instance.js";
import { SLACK } from "../search-state.js";

/** The links above a utilization, busiest first. */
export function linksAbove({ inverseCapacity }: Instance, loadMbps: Float64Array, level: number): number[] {
  const utilizationOf = (link: number): number => loadMbps[link] * inverseCapacity[link];
  const links: number[] = [];
  for (let link = 0; link < loadMbps.length; link++) if (utilizationOf(link) > level * SLACK) links.push(link);
  return links.sort((a, b) => utilizationOf(b) - utilizationOf(a));
}
