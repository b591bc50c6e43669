import { type Booking, type Ledger, type OnlineRouter, Random } from "#routing";
import type { IngressEgressPair } from "./lsp-router.js";

/** The reactive MPLS paper's experiment. */
export interface Experiment {
  readonly pairs: readonly IngressEgressPair[];
  /** For each pair, the arrival rate times the mean holding time: how many would be up if none were refused. */
  readonly load: number;
  /** Sizes are whole multiples of the least, drawn evenly up to the most. */
  readonly minBandwidthMbps: number;
  readonly maxBandwidthMbps: number;
  readonly requests: number;
}

export interface RunResult {
  readonly rejected: number;
  readonly rerouted: number;
  /** The highest at any time. */
  readonly maxUtilization: number;
  /** After the last request. */
  readonly loadMbps: Float64Array;
}

/** The seed alone sets the requests, so every policy sees the same. `onRequest` may throw to give up. */
export function simulateRun(
  ledger: Ledger,
  policy: OnlineRouter,
  experiment: Experiment,
  seed: number,
  onRequest: () => void,
): RunResult {
  const { pairs, load, minBandwidthMbps, maxBandwidthMbps, requests } = experiment;
  const random = new Random(seed);
  const exponential = (mean: number) => -mean * Math.log(1 - random.fraction());
  /** Last to leave first. */
  const active: { readonly leavesAt: number; readonly booking: Booking }[] = [];
  const result = { rejected: 0, rerouted: 0, maxUtilization: 0 };
  for (let count = 0, now = 0; count < requests; count++) {
    onRequest();
    now += exponential(1 / (load * pairs.length));
    while (active.length > 0 && active[active.length - 1].leavesAt <= now) ledger.remove(active.splice(-1)[0].booking);
    const bandwidthMbps = minBandwidthMbps * (1 + random.below(Math.floor(maxBandwidthMbps / minBandwidthMbps + 1e-9)));
    const leavesAt = now + exponential(1);
    const { booking, moved } = policy({ ...pairs[random.below(pairs.length)], bandwidthMbps, maxDelayUs: Infinity });
    result.rerouted += moved.length;
    if (booking)
      active.splice(active.findLastIndex((other) => other.leavesAt > leavesAt) + 1, 0, { leavesAt, booking });
    else result.rejected++;
    for (const link of [booking, ...moved].flatMap((each) => each?.placement.links ?? [])) {
      result.maxUtilization = Math.max(result.maxUtilization, ledger.loadMbps[link] / ledger.graph.capacityMbps[link]);
    }
  }
  const loadMbps = ledger.loadMbps.slice();
  for (const { booking } of active) ledger.remove(booking);
  return { ...result, loadMbps };
}
