import type { Reaction } from "#api";
import { checkRouteRuleValues, FieldError } from "#network";
import { checkDemandSetName } from "../names.js";

const MAX_TIME_LIMIT_MS = 3_600_000;
const MAX_HOLD_TIME_MS = 86_400_000;

/** Each test is written so that NaN fails it. */
export function checkReaction(reaction: Reaction): Reaction {
  const {
    threshold,
    target = threshold,
    maxSegments = 1,
    timeLimitMs = 1,
    withdrawMargin = 0,
    holdTimeMs = 0,
  } = reaction;
  const check = (field: string, holds: boolean, expected: string, value: number) => {
    if (!holds) throw new FieldError(`reaction.${field}`, `must be ${expected}, not ${value}`);
  };
  check("threshold", threshold > 0 && threshold <= 1e6, "a utilization above 0 and at most 1,000,000", threshold);
  check("target", target > 0 && target <= threshold, "above 0 and at most the threshold", target);
  check("maxSegments", maxSegments >= 1, "1 or more", maxSegments);
  check(
    "timeLimitMs",
    timeLimitMs > 0 && timeLimitMs <= MAX_TIME_LIMIT_MS,
    "above 0 and at most one hour",
    timeLimitMs,
  );
  const isMargin = withdrawMargin >= 0 && withdrawMargin < Math.min(1, threshold);
  check("withdrawMargin", isMargin, "at least 0, and below both 1 and the threshold", withdrawMargin);
  check("holdTimeMs", holdTimeMs >= 0 && holdTimeMs <= MAX_HOLD_TIME_MS, "from 0 to one day", holdTimeMs);
  checkRouteRuleValues(reaction.rules ?? {}, "reaction.rules.");
  return { ...reaction, demandSet: checkDemandSetName("reaction.demandSet", reaction.demandSet) };
}
