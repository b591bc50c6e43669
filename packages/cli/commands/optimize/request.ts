import { Algorithm, type DeepPartial, type OptimizeRequest } from "#api";
import type { Origins } from "../../input/origins.js";
import { ROUTE_RULE_FLAGS, routeRulesOf } from "../../input/route-rules.js";
import type { AlgorithmName, OptimizeFlags } from "./flags.js";

export type Request = DeepPartial<OptimizeRequest>;

const ALGORITHMS: Readonly<Record<AlgorithmName, Algorithm>> = {
  "price-guided": Algorithm.ALGORITHM_PRICE_GUIDED,
  "link-guided": Algorithm.ALGORITHM_LINK_GUIDED,
  greedy: Algorithm.ALGORITHM_GREEDY,
};

const FLAGS = {
  timeLimitMs: "--time-limit (in ms)",
  target: "--target",
  maxSegments: "--max-segments",
  failedLinks: "--fail-link",
  maxIterations: "--max-iterations",
  threads: "--threads",
  gap: "--gap",
  alpha: "--alpha",
  beta: "--beta",
  withdrawMargin: "--withdraw-margin",
  ...ROUTE_RULE_FLAGS,
};

export function originsOf({ initial }: OptimizeFlags): Origins {
  return { flags: FLAGS, files: { routes: initial } };
}

/** The request without its network, demands and initial routes. */
export function settingsOf(flags: OptimizeFlags): Request {
  return {
    failedLinks: flags.failLink,
    target: flags.target,
    maxSegments: flags.maxSegments,
    noAdjacency: !flags.adjacency,
    rules: routeRulesOf(flags),
    ignoreSids: flags.ignoreSids,
    withdraw: flags.withdraw ?? flags.savePlan !== undefined,
    withdrawMargin: flags.withdrawMargin,
    timeLimitMs: flags.timeLimit,
    maxIterations: flags.maxIterations,
    gap: flags.gap,
    algorithm: flags.algorithm && ALGORITHMS[flags.algorithm],
    seed: flags.seed,
    threads: flags.threads,
    alpha: flags.alpha,
    beta: flags.beta,
    history: flags.report !== undefined,
  };
}
