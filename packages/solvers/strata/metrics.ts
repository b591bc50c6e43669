import type { Graph } from "#network";
import type { Objective } from "./objective.js";

/** Links beyond this utilization may be so dear that all others would round to 1, so their slopes are compressed. */
const ORDINARY_UTILIZATION = 0.95;
const HEADROOM = 16;

/** Whole numbers from 1 to `maxMetric`, in proportion to the slopes and without a common factor. */
export function roundedMetrics(
  graph: Graph,
  objective: Objective,
  slopes: Float64Array,
  maxMetric: number,
): Float64Array {
  let [dearest, ordinary] = [0, 0];
  for (let link = 0; link < slopes.length; link++) {
    dearest = Math.max(dearest, slopes[link]);
    ordinary = Math.max(
      ordinary,
      Math.min(slopes[link], objective.slope(link, ORDINARY_UTILIZATION * (graph.capacityMbps[link] || 0))),
    );
  }
  const bend = HEADROOM * ordinary;
  const compressed = (slope: number) => (slope <= bend ? slope : bend * (1 + Math.log(slope / bend)));
  const scale = maxMetric / compressed(dearest);
  const metrics = slopes.map((slope) => (slope > 0 ? Math.max(1, Math.round(compressed(slope) * scale)) : maxMetric));
  const common = metrics.reduce(greatestCommonDivisor, 0);
  return metrics.map((metric) => metric / common);
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
