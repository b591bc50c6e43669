import type { Graph } from "#network";
import type { Objective } from "./objective.js";

/** Derivatives are kept in proportion up to LINEAR_RANGE times the largest that a link has up to this utilization. */
const ORDINARY_UTILIZATION = 0.95;
const LINEAR_RANGE = 16;

/**
 * Turns derivatives into IGP metrics: whole numbers from 1 to `maxMetric`, without a common factor. The paper uses the
 * derivatives themselves (section VIII-A), which routers cannot take.
 *
 * A nearly full link's derivative can be so large that all others would round to 1, so large ones are compressed
 * logarithmically.
 */
export function roundedMetrics(
  graph: Graph,
  objective: Objective,
  derivatives: Float64Array,
  maxMetric: number,
): Float64Array {
  let largest = 0;
  let largestOrdinary = 0;
  for (let link = 0; link < derivatives.length; link++) {
    const ordinaryLimit = objective.derivative(link, ORDINARY_UTILIZATION * (graph.capacityMbps[link] || 0));
    largest = Math.max(largest, derivatives[link]);
    largestOrdinary = Math.max(largestOrdinary, Math.min(derivatives[link], ordinaryLimit));
  }
  const linearUpTo = LINEAR_RANGE * largestOrdinary;
  const compress = (value: number) => (value <= linearUpTo ? value : linearUpTo * (1 + Math.log(value / linearUpTo)));
  const scale = maxMetric / compress(largest);
  // Only a link that cannot be used has a derivative of zero.
  const metrics = derivatives.map((value) =>
    value > 0 ? Math.max(1, Math.round(compress(value) * scale)) : maxMetric,
  );
  const commonFactor = metrics.reduce(greatestCommonDivisor, 0);
  return metrics.map((metric) => metric / commonFactor);
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
