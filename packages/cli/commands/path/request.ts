import { type DeepPartial, Disjointness, type FindPathRequest, type FindPathsRequest } from "#api";
import { usageError } from "../../exit-codes.js";
import { loadTopology } from "../../input/files.js";
import { flagsUnder, type Origins } from "../../input/origins.js";
import { CONSTRAINT_FLAGS, constraintsOf, GOAL_FLAGS, goalOf } from "../../input/path-goal.js";
import type { Sources } from "../../input/sources.js";
import type { PathFlags } from "./flags.js";

export const DISJOINTNESS = {
  link: Disjointness.DISJOINTNESS_LINK,
  node: Disjointness.DISJOINTNESS_NODE,
  "risk-group": Disjointness.DISJOINTNESS_RISK_GROUP,
  "node-and-risk-group": Disjointness.DISJOINTNESS_NODE_AND_RISK_GROUP,
} as const;

const QUERY_FLAGS = { from: "--from", to: "--to", ...GOAL_FLAGS };

export function originsOf({ topology }: PathFlags): Origins {
  const flags = {
    ...QUERY_FLAGS,
    ...flagsUnder("queries", QUERY_FLAGS),
    ...flagsUnder("options", CONSTRAINT_FLAGS),
    "options.delaySegments": "--delay-segments",
    "options.maxBindings": "--max-bindings",
    "options.requireLabels": "--require-labels",
    "options.listLinks": "--links",
    "options.grainUs": "--grain",
    disjointness: "--disjoint",
    timeLimitMs: "--time-limit (in ms)",
  };
  return { flags, files: { nodes: topology, links: topology } };
}

export async function batchRequest(flags: PathFlags): Promise<DeepPartial<FindPathsRequest> & Sources> {
  if (!flags.from && !flags.allSources) throw usageError("give --from NODE, or --all-sources");
  const query = { from: flags.from, to: flags.to, goal: goalOf(flags), front: flags.front };
  return { ...(await commonPart(flags)), queries: [query], threads: flags.threads };
}

/** `mode` is the flag that needs a single pair. */
export async function pairRequest(flags: PathFlags, mode: string): Promise<DeepPartial<FindPathRequest> & Sources> {
  if (flags.from?.length !== 1 || flags.to?.length !== 1) throw usageError(`${mode} needs one --from and one --to`);
  return { ...(await commonPart(flags)), from: flags.from[0], to: flags.to[0], goal: goalOf(flags) };
}

async function commonPart(flags: PathFlags) {
  const options = {
    constraints: constraintsOf(flags),
    delaySegments: flags.delaySegments,
    maxBindings: flags.maxBindings,
    requireLabels: flags.requireLabels,
    listLinks: flags.links || (flags.report !== undefined && flags.delaySegments),
    grainUs: flags.grain,
    flat: flags.flat,
  };
  if (flags.topology !== undefined) return { options, topology: (await loadTopology(flags.topology, flags)).topology };
  if (flags.network === undefined) throw usageError("give --topology FILE, or --server HOST:PORT with --network NAME");
  if (flags.server === undefined) throw usageError("--network needs --server HOST:PORT");
  return { options, network: { name: flags.network, revision: flags.revision }, minRevision: flags.minRevision };
}
