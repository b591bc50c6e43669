import type { Reaction } from "#api";
import { FieldError } from "#network";
import { checkDemandSetName } from "../names.js";

const MAX_TIME_LIMIT_MS = 3_600_000;

/** Each test is written so that NaN fails it. */
export function checkReaction(reaction: Reaction): Reaction {
  const { threshold, target = threshold, maxSegments = 1, timeLimitMs = 1 } = reaction;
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
  return { ...reaction, demandSet: checkDemandSetName("reaction.demandSet", reaction.demandSet) };
}
