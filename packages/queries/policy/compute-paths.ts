import {
  type CallOptions,
  createServiceClient,
  type FindPathsResponse,
  LinkConstraints,
  PathMetric,
  PathOptions,
  SERVICES,
  type Transport,
} from "#api";
import { mplsSid, type Network, type SidList, SrteError } from "#network";
import { summariesSuffice } from "#queries/path";
import { labelSwitchingRouters } from "#routing";
import type { PathMetrics, PathRequirements } from "./requirements.js";
import type { Ted } from "./ted.js";

export type PathResult =
  | ({ readonly kind: "path"; readonly sids: SidList } & PathMetrics)
  | { readonly kind: "none"; readonly reason: string }
  /** The network's data cannot tell whether there is a path, which is no reason to take one down. */
  | { readonly kind: "unknown"; readonly reason: string };

const QUERIES_PER_CALL = 2_000;
const MAX_LINKS_WITHOUT_DELAY = 1_000;

/** The best path for each, in as few calls of the path service as possible. It rejects only while that service is away. */
export async function computePaths(
  bus: Transport,
  ted: Ted,
  given: readonly PathRequirements[],
  options: CallOptions,
): Promise<PathResult[]> {
  const all = given.map((requirements) => excludingLinksWithoutDelay(ted, requirements));
  const results = new Array<PathResult>(all.length);
  /** Positions in `all`, by what the queries of one call must share. */
  const groups = new Map<string, number[]>();
  for (const [at, requirements] of all.entries()) {
    const result = resultWithoutSearch(ted, requirements);
    if (result) {
      results[at] = result;
      continue;
    }
    const key = JSON.stringify([requirements.constraints, needsDelays(requirements)]);
    const group = groups.get(key) ?? [];
    group.push(at);
    groups.set(key, group);
  }
  for (const group of groups.values()) {
    for (let first = 0; first < group.length; first += QUERIES_PER_CALL) {
      const positions = group.slice(first, first + QUERIES_PER_CALL);
      const batch = positions.map((at) => all[at]);
      const found = await computeBatch(bus, ted, batch, options);
      for (const [query, at] of positions.entries()) results[at] = found[query];
    }
  }
  return results;
}

function needsDelays({ goal }: PathRequirements): boolean {
  return goal.maxDelayUs !== undefined || goal.minimize === PathMetric.PATH_METRIC_DELAY;
}

/** A new link often has no delay yet, which must not keep the other links from being used. */
function excludingLinksWithoutDelay({ linksWithoutDelay }: Ted, requirements: PathRequirements): PathRequirements {
  const count = linksWithoutDelay.length;
  if (!needsDelays(requirements) || count === 0 || count > MAX_LINKS_WITHOUT_DELAY) return requirements;
  const excludeLinks = [...(requirements.constraints?.excludeLinks ?? []), ...linksWithoutDelay];
  return { ...requirements, constraints: LinkConstraints.fromPartial({ ...requirements.constraints, excludeLinks }) };
}

/** The result for requirements that would make the path service refuse their whole batch. Undefined for any others. */
function resultWithoutSearch(ted: Ted, requirements: PathRequirements): PathResult | undefined {
  const { headEnd, endpoint, goal } = requirements;
  if (headEnd === endpoint) return { kind: "none", reason: "it ends where it starts" };
  if (goal.maxSegments < 1 || Math.min(goal.maxCost ?? 0, goal.maxDelayUs ?? 0) < 0) {
    return { kind: "none", reason: "nothing meets its bounds" };
  }
  if (needsDelays(requirements) && ted.linksWithoutDelay.length > MAX_LINKS_WITHOUT_DELAY) {
    return { kind: "unknown", reason: "too many links have no delay" };
  }
  return undefined;
}

/** All of `batch` have the same constraints. */
async function computeBatch(
  bus: Transport,
  { network, reference }: Ted,
  batch: readonly PathRequirements[],
  options: CallOptions,
): Promise<PathResult[]> {
  const forAll = (result: PathResult) => batch.map(() => result);
  const given = batch[0].constraints;
  if (given?.minCapacityMbps !== undefined && lacksSomeCapacity(network)) {
    return forAll({ kind: "unknown", reason: "some link has no capacity" });
  }
  const constraints = given && withKnownNames(network, given);
  if (given && !constraints) return forAll({ kind: "none", reason: "no link has the affinities that it needs" });
  const { names } = network.nodes;
  const queries = batch.map(({ headEnd, endpoint, goal }) => ({ from: [names[headEnd]], to: [names[endpoint]], goal }));
  const find = async (some: typeof queries, requireLabels: boolean) => {
    const request = { network: reference, queries: some, options: { constraints, requireLabels } };
    return resultsOf(await createServiceClient(SERVICES.path, bus).findPaths(request, options), some.length);
  };
  try {
    if (!suitsSummaries(network, constraints)) return await find(queries, true);
    const results = await find(queries, false);
    const undecided = [...results.keys()].filter((at) => results[at].kind === "unknown");
    if (undecided.length === 0) return results;
    const again = undecided.map((at) => queries[at]);
    for (const [query, result] of (await find(again, true)).entries()) results[undecided[query]] = result;
    return results;
  } catch (caught) {
    const { code, message } = SrteError.from(caught);
    if (code !== "INVALID_ARGUMENT") throw caught;
    return forAll({ kind: "unknown", reason: message });
  }
}

/**
 * Whether to ask first without requiring labels, which the areas' summaries answer much sooner. If every router
 * forwards by labels, then a best path that turns out to have them is also the best of those that do.
 */
function suitsSummaries({ graph, sids }: Network, constraints: LinkConstraints | undefined): boolean {
  if (!graph.area || !sids) return false;
  return summariesSuffice(PathOptions.fromPartial({ constraints })) && !labelSwitchingRouters(sids).includes(0);
}

function lacksSomeCapacity({ graph }: Network): boolean {
  return graph.capacityMbps.some((mbps, link) => Number.isNaN(mbps) && graph.up[link]);
}

function resultsOf({ paths, noPaths, marginUs, unavailableAreas }: FindPathsResponse, count: number): PathResult[] {
  const results = new Array<PathResult>(count).fill({ kind: "unknown", reason: "the path service gave no answer" });
  const isExact = marginUs === 0 && unavailableAreas.length === 0;
  for (const { query, message } of noPaths) results[query] = { kind: isExact ? "none" : "unknown", reason: message };
  for (const { query, segments, cost, delayUs = NaN } of paths) {
    const labels = segments.map(({ label }) => label);
    results[query] = labels.every((label) => label !== undefined)
      ? { kind: "path", sids: labels.map(mplsSid), cost, delayUs, segmentCount: segments.length }
      : { kind: "unknown", reason: "a segment of the best path has no label" };
  }
  return results;
}

/**
 * Drops the names that the network lacks: the path service refuses them, but here they just match no link.
 * Undefined if no link can pass.
 */
function withKnownNames(
  { nodes, links, riskGroups, affinities }: Network,
  given: LinkConstraints,
): LinkConstraints | undefined {
  const isAffinity = (name: string) => affinities.has(name);
  if (!given.includeAll.every(isAffinity)) return undefined;
  if (given.includeAny.length > 0 && !given.includeAny.some(isAffinity)) return undefined;
  return {
    ...given,
    excludeLinks: given.excludeLinks.filter((name) => links.find(name) !== undefined),
    excludeNodes: given.excludeNodes.filter((name) => nodes.find(name) !== undefined),
    excludeRiskGroups: given.excludeRiskGroups.filter((name) => riskGroups.has(name)),
    excludeAny: given.excludeAny.filter(isAffinity),
    includeAny: given.includeAny.filter(isAffinity),
  };
}
