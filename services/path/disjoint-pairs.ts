import { type Call, Disjointness, type FindDisjointPathsResponse } from "#api";
import { FieldError } from "#network";
import { type PathRequest, splitWithinMsd, writeList } from "#queries/path";
import type { ConstrainedGraph } from "./constrained-graph.js";
import type { Decoded } from "./requests.js";
import { planSearches } from "./search-plan.js";
import type { PathPool } from "./tasks.js";

const DEFAULT_TIME_LIMIT_MS = 1_000;
const MAX_TIME_LIMIT_MS = 3_600_000;

const KINDS: ReadonlyMap<Disjointness, { nodes: boolean; riskGroups: boolean }> = new Map([
  [Disjointness.DISJOINTNESS_UNSPECIFIED, { nodes: false, riskGroups: false }],
  [Disjointness.DISJOINTNESS_LINK, { nodes: false, riskGroups: false }],
  [Disjointness.DISJOINTNESS_NODE, { nodes: true, riskGroups: false }],
  [Disjointness.DISJOINTNESS_RISK_GROUP, { nodes: false, riskGroups: true }],
  [Disjointness.DISJOINTNESS_NODE_AND_RISK_GROUP, { nodes: true, riskGroups: true }],
]);

export interface PairSettings {
  readonly nodes: boolean;
  readonly riskGroups: boolean;
  readonly timeLimitMs: number;
}

export function readPairSettings(message: Decoded<"findDisjointPaths">): PairSettings {
  const { request, disjointness, timeLimitMs = DEFAULT_TIME_LIMIT_MS } = message;
  const kind = KINDS.get(disjointness);
  if (!kind) throw new FieldError("disjointness", `there is no kind ${disjointness}`);
  if (!(timeLimitMs > 0 && timeLimitMs <= MAX_TIME_LIMIT_MS)) {
    throw new FieldError("timeLimitMs", `must be above 0 and at most 3,600,000 (one hour), not ${timeLimitMs}`);
  }
  if (request.to !== "" && request.from === request.to)
    throw new FieldError("to", "disjoint paths need two different ends");
  return { ...kind, timeLimitMs };
}

export async function findPair(
  pool: PathPool,
  { network, rules, data }: ConstrainedGraph,
  parsed: PathRequest,
  { nodes, riskGroups, timeLimitMs }: PairSettings,
  call: Call,
): Promise<Pick<FindDisjointPathsResponse, "paths" | "proven" | "lowerBound"> & { solveMs: number }> {
  const { graph } = network;
  const { maxBindings, listLinks, grainUs } = parsed.options;
  const [{ spec, headEndQueries }] = planSearches(network, parsed);
  const { source, destination = source } = spec;
  const { query, bounds } = headEndQueries[0];
  const { objective, maxSegments } = query.goal;
  const msdLimits = { nodeMsds: network.msd, maxSegments, maxBindings };
  const disjointnessRules = { nodes, riskGroups: riskGroups ? [...network.riskGroups.values()] : [] };
  const job = {
    graph,
    rules,
    source,
    destination,
    bounds,
    objective,
    disjointnessRules,
    grainUs,
    msdLimits,
    timeLimitMs,
  };
  const { paths, isProven, lowerBound, solveMs } = await pool.run("findPair", job, call);
  return {
    paths: paths.map(({ cost, delayUs, segments, links }) => ({
      from: query.from[0],
      to: query.to[0],
      cost,
      delayUs: data.hasDelays ? delayUs : undefined,
      segments: writeList(network, source, segments, splitWithinMsd(graph, msdLimits, source, segments) ?? []),
      links: listLinks ? links.map((link) => network.links.names[link]) : [],
      query: 0,
      unproven: false,
    })),
    proven: isProven,
    lowerBound: lowerBound < Infinity ? lowerBound : undefined,
    solveMs,
  };
}
