import type { SegmentList } from "#network";
import type { DemandLists } from "./demand-lists.js";
import type { DelayStretch } from "./problem.js";

/** Demands whose IGP path has no delay, or does not exist, have no stretch. */
export function delayStretchOf(
  lists: DemandLists,
  detoured: readonly number[],
  routes: readonly SegmentList[],
): DelayStretch | undefined {
  if (!lists.hasDelays) return undefined;
  const { source, destination, bandwidthMbps } = lists.traffic;
  let onIgp = 0;
  let onPlan = 0;
  let worst = 0;
  for (const demand of detoured) {
    const igpDelayUs = lists.lengths.ofSegment(source[demand], destination[demand]);
    if (igpDelayUs === 0 || igpDelayUs === Infinity) continue;
    const delayUs = lists.lengths.ofList(source[demand], routes[demand]);
    onIgp += bandwidthMbps[demand] * igpDelayUs;
    onPlan += bandwidthMbps[demand] * delayUs;
    worst = Math.max(worst, delayUs / igpDelayUs);
  }
  return onIgp > 0 ? { mean: onPlan / onIgp, worst } : undefined;
}
