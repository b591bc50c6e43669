import { createHash } from "node:crypto";
import { type Demand, PathGoal, Policy, type Route, type SkippedDemands } from "#api";
import { writeList } from "#queries/path";
import type { Model } from "../../packages/queries/policy/ted.js";
import { identityOf } from "./policy-table.js";
import type { Router } from "../pcep/pcc-session.js";

export const PLAN_PREFIX = "plan-";

interface Group extends Pick<Policy, "from" | "to" | "color"> {
  readonly demands: Demand[];
}

/**
 * One policy for the demands that share their ends and colour, if the plan takes them off the IGP. A router cannot tell
 * those apart, so if the plan gives them different lists, they are all left alone. `taken` are other policies' identities.
 */
export function planPolicies(
  model: Model,
  routes: readonly Route[],
  demands: readonly Demand[],
  firstColor: number,
  taken: ReadonlySet<string>,
  routers: ReadonlyMap<number | undefined, Router>,
) {
  const lists = new Map(routes.map(({ demand, segments }) => [demand, segments]));
  const pairOf = ({ from, to }: Demand) => identityOf({ from, to, color: 0 });
  const steered = new Set(demands.filter(({ name }) => lists.has(name)).map(pairOf));
  const [policies, skipped]: [Policy[], SkippedDemands[]] = [[], []];
  for (const group of groupsOf(
    demands.filter((demand) => steered.has(pairOf(demand))),
    firstColor,
  )) {
    const names = group.demands.map(({ name }) => name);
    const kinds = new Set(names.map((name) => JSON.stringify(lists.get(name)?.map(({ node, link }) => [node, link]))));
    if (!names.some((name) => lists.has(name))) continue;
    const made =
      kinds.size > 1
        ? "they share their ends and colour, but not their route"
        : taken.has(identityOf(group))
          ? "another policy has these ends and this colour"
          : policyFor(model, group, lists.get(names[0]) ?? [], routers);
    if (typeof made === "string") skipped.push({ demands: names, reason: made });
    else policies.push(made);
  }
  return { policies, skipped };
}

/** Demands without a colour each get their own: the first that is free between their ends, in the order of their names. */
function groupsOf(demands: readonly Demand[], firstColor: number): Iterable<Group> {
  const groups = new Map<string, Group>();
  const nextFree = new Map<string, number>();
  const inOrder = demands.toSorted((a, b) => Number(!a.color) - Number(!b.color) || (a.name < b.name ? -1 : 1));
  for (const demand of inOrder) {
    const { from, to } = demand;
    const pair = identityOf({ from, to, color: 0 });
    let color = demand.color ?? nextFree.get(pair) ?? firstColor;
    while (!demand.color && groups.has(identityOf({ from, to, color }))) nextFree.set(pair, ++color);
    const group = groups.get(identityOf({ from, to, color })) ?? { from, to, color, demands: [] };
    groups.set(identityOf(group), group);
    group.demands.push(demand);
  }
  return groups.values();
}

/** Or why there can be none. */
function policyFor(
  model: Model,
  { from, to, color, demands }: Group,
  segments: Route["segments"],
  routers: ReadonlyMap<number | undefined, Router>,
): Policy | string {
  const { network, addresses } = model;
  const [source, destination, list] = [network.nodes.find(from), network.nodes.find(to), model.listOf(segments)];
  if (source === undefined || destination === undefined || !list) return "its route names what has left the network";
  if (!addresses[source] || !addresses[destination]) return "an end has no address";
  if (!model.labelsOf(source, list)) return "a segment has no label";
  if (list.length > Math.min(network.maxSegments[source], routers.get(source)?.maxSegments ?? Infinity))
    return "the head-end cannot impose so many labels";
  const bound = demands.reduce((least, { maxDelayUs = Infinity }) => Math.min(least, maxDelayUs), Infinity);
  return Policy.fromPartial({
    name: PLAN_PREFIX + createHash("sha256").update(identityOf({ from, to, color })).digest("hex").slice(0, 16),
    ...{ from, to, color, demands: demands.map(({ name }) => name), segments: writeList(network, source, list, []) },
    goal: PathGoal.fromPartial({ maxDelayUs: bound < Infinity ? bound : undefined }),
  });
}
