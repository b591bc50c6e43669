import { type CallOptions, createServiceClient, LinkConstraints, PathMetric, SERVICES, type Transport } from "#api";
import { type Network, SrteError } from "#network";
import type { Labels } from "#protocols/pcep";
import type { Figures, Model, Wish } from "./ted.js";

export type Outcome =
  | ({ readonly kind: "path"; readonly labels: Labels } & Figures)
  | { readonly kind: "none"; readonly reason: string }
  /** The question cannot be answered on this network, which is no reason to take a path down. */
  | { readonly kind: "unknown"; readonly reason: string };

const QUERIES_PER_CALL = 2_000;
const MAX_UNMEASURED = 1_000;

/** Asks the path service, in as few calls as the constraints allow. It rejects only while that service is away. */
export async function findPaths(
  bus: Transport,
  model: Model,
  given: readonly Wish[],
  options: CallOptions,
): Promise<Outcome[]> {
  const wishes = given.map((wish) => onMeasuredLinks(model, wish));
  const outcomes = new Array<Outcome>(wishes.length);
  const groups = new Map<string, number[]>();
  for (const [at, { source, destination, goal, constraints }] of wishes.entries()) {
    const key = JSON.stringify([constraints, needsDelays(wishes[at])]);
    if (source === destination) outcomes[at] = { kind: "none", reason: "it ends where it starts" };
    else if (goal.maxSegments < 1 || Math.min(goal.maxCost ?? 0, goal.maxDelayUs ?? 0) < 0)
      outcomes[at] = { kind: "none", reason: "nothing meets its bounds" };
    else if (needsDelays(wishes[at]) && model.unmeasured.length > MAX_UNMEASURED)
      outcomes[at] = { kind: "unknown", reason: "too many links have no delay" };
    else if (!groups.get(key)?.push(at)) groups.set(key, [at]);
  }
  for (const group of groups.values()) {
    for (let first = 0; first < group.length; first += QUERIES_PER_CALL) {
      const positions = group.slice(first, first + QUERIES_PER_CALL);
      const found = await findAlike(
        bus,
        model,
        positions.map((at) => wishes[at]),
        options,
      );
      for (const [query, at] of positions.entries()) outcomes[at] = found[query];
    }
  }
  return outcomes;
}

function needsDelays({ goal }: Wish): boolean {
  return goal.maxDelayUs !== undefined || goal.minimize === PathMetric.PATH_METRIC_DELAY;
}

/** A new link often has no delay yet, which must not keep the other links from being used. */
function onMeasuredLinks({ unmeasured }: Model, wish: Wish): Wish {
  if (!needsDelays(wish) || unmeasured.length === 0 || unmeasured.length > MAX_UNMEASURED) return wish;
  const excludeLinks = [...(wish.constraints?.excludeLinks ?? []), ...unmeasured];
  return { ...wish, constraints: LinkConstraints.fromPartial({ ...wish.constraints, excludeLinks }) };
}

/** The wishes have the same constraints. */
async function findAlike(
  bus: Transport,
  { network, reference }: Model,
  wishes: readonly Wish[],
  options: CallOptions,
): Promise<Outcome[]> {
  const all = (outcome: Outcome) => wishes.map(() => outcome);
  const given = wishes[0].constraints;
  if (
    given?.minCapacityMbps !== undefined &&
    network.graph.capacityMbps.some((mbps, link) => Number.isNaN(mbps) && network.graph.up[link])
  )
    return all({ kind: "unknown", reason: "some link has no capacity" });
  const constraints = given && withKnownNames(network, given);
  if (given && !constraints) return all({ kind: "none", reason: "no link has the affinities that it needs" });
  const { names } = network.nodes;
  const queries = wishes.map(({ source, destination, goal }) => ({
    from: [names[source]],
    to: [names[destination]],
    goal,
  }));
  try {
    const request = { network: reference, queries, options: { constraints, requireLabels: network.areaCount < 2 } };
    const { paths, noPaths, marginUs, unavailableAreas } = await createServiceClient(SERVICES.path, bus).findPaths(
      request,
      options,
    );
    const isExact = marginUs === 0 && unavailableAreas.length === 0;
    const outcomes = all({ kind: "unknown", reason: "the path service gave no answer" });
    for (const { query, message } of noPaths) outcomes[query] = { kind: isExact ? "none" : "unknown", reason: message };
    for (const { query, segments, cost, delayUs = NaN } of paths) {
      const labels = segments.map(({ label }) => label);
      const figures = { cost, delayUs, segments: segments.length };
      outcomes[query] = labels.every((label) => label !== undefined)
        ? { kind: "path", labels, ...figures }
        : { kind: "unknown", reason: "a segment of the best path has no label" };
    }
    return outcomes;
  } catch (caught) {
    const { code, message } = SrteError.from(caught);
    if (code !== "INVALID_ARGUMENT") throw caught;
    return all({ kind: "unknown", reason: message });
  }
}

/** The path service refuses a name that the network lacks, which here just matches no link. Undefined if none can pass. */
function withKnownNames(
  { nodes, links, riskGroups, affinities }: Network,
  given: LinkConstraints,
): LinkConstraints | undefined {
  const isAffinity = (name: string) => affinities.has(name);
  if (!given.includeAll.every(isAffinity) || (given.includeAny.length > 0 && !given.includeAny.some(isAffinity)))
    return undefined;
  return {
    ...given,
    excludeLinks: given.excludeLinks.filter((name) => links.find(name) !== undefined),
    excludeNodes: given.excludeNodes.filter((name) => nodes.find(name) !== undefined),
    excludeRiskGroups: given.excludeRiskGroups.filter((name) => riskGroups.has(name)),
    excludeAny: given.excludeAny.filter(isAffinity),
    includeAny: given.includeAny.filter(isAffinity),
  };
}

/** The labels to have: the present ones while they hold and the best is no better, so that ties move no traffic. */
export function choose(model: Model, wish: Wish, present: Labels | undefined, best: Outcome): Labels | undefined {
  if (best.kind === "path" && `${present}` === `${best.labels}`) return present;
  const held =
    present?.length && best.kind !== "unknown" ? model.judge(wish, present, best.kind === "none") : undefined;
  if (best.kind !== "path") return held ? present : undefined;
  const { minimize } = wish.goal;
  const figure =
    minimize === PathMetric.PATH_METRIC_DELAY
      ? "delayUs"
      : minimize === PathMetric.PATH_METRIC_SEGMENTS
        ? "segments"
        : "cost";
  return held && held[figure] <= best[figure] ? present : best.labels;
}
