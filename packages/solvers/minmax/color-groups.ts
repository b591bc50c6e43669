import { PolicyMap, type RouteRules, type Traffic } from "#network";
import type { Problem } from "./problem.js";

/** A head-end steers by endpoint and colour (RFC 9256, section 8.4), so demands that share them take one list. */
export interface ColorGroups {
  /** One entry for each group, with the sum of its bandwidths and the least of its delay bounds. */
  readonly traffic: Traffic;
  /** By group: its demands, in ascending order. Undefined if every demand is alone, and keeps its number. */
  readonly members: readonly (readonly number[])[] | undefined;
}

/** A demand without a colour gets a policy of its own, and a pinned one gets none, so both stay alone. */
export function groupByColor({ traffic, colors, pinned }: Pick<Problem, "traffic" | "colors" | "pinned">): ColorGroups {
  if (!colors) return { traffic, members: undefined };
  const members: number[][] = [];
  const byPolicy = new PolicyMap<number[]>();
  for (let demand = 0; demand < traffic.count; demand++) {
    const source = traffic.source[demand];
    const destination = traffic.destination[demand];
    const color = pinned?.has(demand) ? 0 : colors[demand];
    const known = byPolicy.get(source, destination, color);
    if (known) known.push(demand);
    else members.push([demand]);
    if (color && !known) byPolicy.set(source, destination, color, members[members.length - 1]);
  }
  if (members.length === traffic.count) return { traffic, members: undefined };
  return {
    members,
    traffic: {
      count: members.length,
      source: Int32Array.from(members, ([first]) => traffic.source[first]),
      destination: Int32Array.from(members, ([first]) => traffic.destination[first]),
      bandwidthMbps: Float64Array.from(members, (group) =>
        group.reduce((sum, demand) => sum + traffic.bandwidthMbps[demand], 0),
      ),
      maxDelayUs: Float64Array.from(members, (group) =>
        group.reduce((least, demand) => Math.min(least, traffic.maxDelayUs[demand]), Infinity),
      ),
    },
  };
}

/** The rules that allow only what both allow. */
export function bothRules(a: RouteRules, b: RouteRules): RouteRules {
  if (a === b) return a;
  return {
    avoided: a.avoided?.map((isAvoided, link) => isAvoided | (b.avoided?.[link] ?? 0)) ?? b.avoided,
    waypoints: a.waypoints?.map((isWaypoint, node) => isWaypoint & (b.waypoints?.[node] ?? 1)) ?? b.waypoints,
    maxStretch: a.maxStretch === undefined ? b.maxStretch : Math.min(a.maxStretch, b.maxStretch ?? Infinity),
  };
}
