import { availableParallelism } from "node:os";
import { Algorithm, type OptimizeRequest } from "#api";
import { checkSetting, FieldError, type Rule, TIME_LIMIT } from "#network";
import { DEFAULT_SETTINGS, type Problem, type Settings } from "#solvers/minmax";

const ALGORITHMS: ReadonlyMap<Algorithm, Settings["algorithm"]> = new Map([
  [Algorithm.ALGORITHM_UNSPECIFIED, DEFAULT_SETTINGS.algorithm],
  [Algorithm.ALGORITHM_PRICE_GUIDED, "price-guided"],
  [Algorithm.ALGORITHM_LINK_GUIDED, "link-guided"],
  [Algorithm.ALGORITHM_GREEDY, "greedy"],
]);

export const DEFAULT_MAX_SEGMENTS = 2;
const DEFAULT_WITHDRAW_MARGIN = 0.05;

const RULES = {
  timeLimitMs: TIME_LIMIT,
  target: ["a utilization above 0 and at most 1,000,000", (value) => value > 0 && value <= 1e6],
  maxSegments: ["1 or more", (value) => value >= 1],
  maxIterations: ["1 or more", (value) => value >= 1],
  threads: ["from 1 to 256", (value) => value >= 1 && value <= 256],
  gap: ["at least 0 and below 1", (value) => value >= 0 && value < 1],
  withdrawMargin: ["at least 0 and below 1", (value) => value >= 0 && value < 1],
  alpha: ["0 or more", (value) => value >= 0],
  beta: ["from 0 to 16", (value) => value >= 0 && value <= 16],
} satisfies Record<string, Rule>;

function checked(request: OptimizeRequest, field: keyof typeof RULES): number | undefined {
  return checkSetting(field, request[field], RULES[field]);
}

export function readSettings(request: OptimizeRequest): Settings {
  const algorithm = ALGORITHMS.get(request.algorithm);
  if (!algorithm) throw new FieldError("algorithm", `there is no algorithm ${request.algorithm}`);
  const maxIterations = checked(request, "maxIterations");
  const withdrawMargin = checked(request, "withdrawMargin") ?? DEFAULT_WITHDRAW_MARGIN;
  const defaultTimeLimitMs = maxIterations === undefined ? DEFAULT_SETTINGS.timeLimitMs : Infinity;
  return {
    ...DEFAULT_SETTINGS,
    algorithm,
    target: checked(request, "target"),
    withdrawMargin: request.withdraw ? withdrawMargin : undefined,
    timeLimitMs: checked(request, "timeLimitMs") ?? defaultTimeLimitMs,
    maxIterations: maxIterations ?? DEFAULT_SETTINGS.maxIterations,
    gap: checked(request, "gap") ?? DEFAULT_SETTINGS.gap,
    seed: request.seed,
    // A client cannot know how many cores the server has, and more threads than that only slow the search.
    threads: Math.min(checked(request, "threads") ?? DEFAULT_SETTINGS.threads, availableParallelism()),
    alpha: checked(request, "alpha") ?? DEFAULT_SETTINGS.alpha,
    beta: checked(request, "beta") ?? DEFAULT_SETTINGS.beta,
  };
}

export function readListLimits(request: OptimizeRequest): Pick<Problem, "maxSegments" | "useAdjacency"> {
  return { maxSegments: checked(request, "maxSegments") ?? DEFAULT_MAX_SEGMENTS, useAdjacency: !request.noAdjacency };
}
