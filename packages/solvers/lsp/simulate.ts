import { type Allocation, type BandwidthLedger, type OnlineRouter, Random } from "#routing";
import type { IngressEgressPair } from "./lsp-router.js";

/** The paper's experiment (section V): Poisson arrivals between a few pairs, with exponential holding times. */
export interface Experiment {
  readonly pairs: readonly IngressEgressPair[];
  /** The paper's λ/μ, in Erlangs: how many LSPs each pair would have up on average if none were rejected. */
  readonly load: number;
  /** A request's bandwidth is a whole multiple of the minimum, drawn uniformly up to the maximum. */
  readonly minBandwidthMbps: number;
  readonly maxBandwidthMbps: number;
  readonly requests: number;
}

export interface RunResult {
  readonly rejected: number;
  readonly rerouted: number;
  /** The highest utilization of any link at any time. */
  readonly maxUtilization: number;
  /** By link, after the last request. */
  readonly loadMbps: Float64Array;
}

/** Time is counted in mean holding times. */
interface Departure {
  readonly time: number;
  readonly allocation: Allocation;
}

/**
 * One trial of the experiment, which leaves the ledger as it found it. The seed alone sets the requests, so every
 * admission policy sees the same ones. `onRequest` may throw to give up.
 */
export function simulateRun(
  ledger: BandwidthLedger,
  admit: OnlineRouter,
  experiment: Experiment,
  seed: number,
  onRequest: () => void,
): RunResult {
  const { pairs, load, minBandwidthMbps, maxBandwidthMbps, requests } = experiment;
  const random = new Random(seed);
  const exponential = (mean: number) => -mean * Math.log(1 - random.fraction());
  const sizeCount = Math.floor(maxBandwidthMbps / minBandwidthMbps + 1e-9);
  // Sorted by descending time, so the next departure is the last entry.
  const departures: Departure[] = [];
  let now = 0;
  let rejected = 0;
  let rerouted = 0;
  let maxUtilization = 0;
  for (let count = 0; count < requests; count++) {
    onRequest();
    now += exponential(1 / (load * pairs.length));
    while (departures.length > 0 && departures[departures.length - 1].time <= now) {
      ledger.remove(departures[departures.length - 1].allocation);
      departures.pop();
    }

    const bandwidthMbps = minBandwidthMbps * (1 + random.below(sizeCount));
    const time = now + exponential(1);
    const pair = pairs[random.below(pairs.length)];
    const { allocation, moved } = admit({ ...pair, bandwidthMbps, maxDelayUs: Infinity });
    rerouted += moved.length;
    if (allocation)
      departures.splice(departures.findLastIndex((other) => other.time > time) + 1, 0, { time, allocation });
    else rejected++;
    for (const link of [allocation, ...moved].flatMap((each) => each?.placement.links ?? [])) {
      maxUtilization = Math.max(maxUtilization, ledger.loadMbps[link] / ledger.graph.capacityMbps[link]);
    }
  }
  const loadMbps = ledger.loadMbps.slice();
  for (const { allocation } of departures) ledger.remove(allocation);
  return { rejected, rerouted, maxUtilization, loadMbps };
}
