import { Algorithm, type DeepPartial, type OptimizeRequest } from "#api";
import { readRoutes } from "#formats";
import type { Origins } from "../blame.js";
import { usageError } from "../flags.js";
import { loadDemands, loadDemandsForStored, loadTopology } from "../input.js";
import type { Session } from "../session.js";
import type { AlgorithmName, OptimizeFlags } from "./command.js";

export type Request = DeepPartial<OptimizeRequest>;

const ALGORITHMS: Readonly<Record<AlgorithmName, Algorithm>> = {
  "price-guided": Algorithm.ALGORITHM_PRICE_GUIDED,
  "link-guided": Algorithm.ALGORITHM_LINK_GUIDED,
  greedy: Algorithm.ALGORITHM_GREEDY,
};

const FLAGS = {
  timeLimitMs: "--time-limit (in ms)",
  demandSet: "--demand-set",
  target: "--target",
  maxSegments: "--max-segments",
  failedLinks: "--fail-link",
  maxIterations: "--max-iterations",
  threads: "--threads",
  gap: "--gap",
  alpha: "--alpha",
  beta: "--beta",
};

export function originsOf({ topology, demands, initial }: OptimizeFlags): Origins {
  return { flags: FLAGS, files: { nodes: topology, links: topology, demands, routes: initial } };
}

export async function buildRequest(flags: OptimizeFlags, session: Session): Promise<Request> {
  return {
    ...(await (flags.network === undefined ? fromFiles(flags) : fromStore(flags.network, flags, session))),
    initialRoutes: flags.initial === undefined ? [] : await readRoutes(flags.initial),
    failedLinks: flags.failLink,
    target: flags.target,
    maxSegments: flags.maxSegments,
    noAdjacency: !flags.adjacency,
    timeLimitMs: flags.timeLimit,
    maxIterations: flags.maxIterations,
    gap: flags.gap,
    algorithm: flags.algorithm && ALGORITHMS[flags.algorithm],
    seed: flags.seed,
    threads: flags.threads,
    alpha: flags.alpha,
    beta: flags.beta,
  };
}

async function fromFiles(flags: OptimizeFlags): Promise<Request> {
  if (flags.topology === undefined) {
    throw usageError("give --topology FILE with --demands FILE, or --server HOST:PORT with --network NAME");
  }
  if (flags.demandSet !== undefined) throw usageError("--demand-set needs --network; with --topology, give --demands");
  if (flags.demands === undefined) throw usageError("--topology needs --demands FILE");
  const { topology, nodes } = await loadTopology(flags.topology);
  return { topology, demands: { demands: await loadDemands(flags.demands, nodes) } };
}

async function fromStore(name: string, flags: OptimizeFlags, session: Session): Promise<Request> {
  if (flags.server === undefined) throw usageError("--network needs --server HOST:PORT");
  const network = { name, revision: flags.revision };
  if (flags.demands === undefined) return { network, demandSet: { name: flags.demandSet } };
  // The search must see the revision that the file was read against, even if another is stored meanwhile.
  const { demands, revision } = await loadDemandsForStored(session, flags.demands, network);
  return { network: { name, revision }, demands: { demands } };
}
