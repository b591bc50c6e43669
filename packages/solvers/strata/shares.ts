import type { Objective } from "./objective.js";

/** One routing of the traffic matrix, and the share of the traffic that follows it. */
export interface WeightedLoad {
  /** By link, as if all of the traffic followed this routing. */
  readonly loadMbps: Float64Array;
  share: number;
}

const TRANSFERS_PER_ROUTING = 30;
const MIN_STEP = 1e-9;

/** The link loads when each routing carries its share. */
export function combinedLoad(routings: readonly WeightedLoad[]): Float64Array {
  const sum = new Float64Array(routings[0].loadMbps.length);
  for (const { loadMbps, share } of routings) {
    for (let link = 0; link < sum.length; link++) sum[link] += share * loadMbps[link];
  }
  return sum;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

/**
 * Improves the routings' shares by one Newton step, which is halved until the true objective falls. `loadMbps` must be
 * their combined load, and is kept so.
 */
export function optimizeShares(objective: Objective, routings: readonly WeightedLoad[], loadMbps: Float64Array): void {
  const target = minimizeQuadraticModel(objective, routings, loadMbps);
  const changeMbps = combinedLoad(
    routings.map((routing, at) => ({ loadMbps: routing.loadMbps, share: target[at] - routing.share })),
  );
  const before = objective.value(loadMbps);
  for (let step = 1; step > MIN_STEP; step /= 2) {
    if (objective.value(loadMbps, changeMbps, step) >= before) continue;
    for (const [at, routing] of routings.entries()) routing.share += step * (target[at] - routing.share);
    loadMbps.set(combinedLoad(routings));
    return;
  }
}

/**
 * The shares that minimize the objective's second-order model around `loadMbps`. Each transfer moves share to the
 * routing of least marginal cost, from the one for which that gains most.
 */
function minimizeQuadraticModel(
  objective: Objective,
  routings: readonly WeightedLoad[],
  loadMbps: Float64Array,
): Float64Array {
  const count = routings.length;
  const hessian = hessianOf(objective, routings, loadMbps);
  const gradient = objective.gradient(loadMbps);
  const marginalCost = Float64Array.from(routings, (routing) => dot(gradient, routing.loadMbps));
  const shares = Float64Array.from(routings, ({ share }) => share);
  for (let transfer = 0; transfer < TRANSFERS_PER_ROUTING * count; transfer++) {
    let to = 0;
    for (let at = 1; at < count; at++) if (marginalCost[at] < marginalCost[to]) to = at;

    let from = -1;
    let bestGain = 0;
    let bestAmount = 0;
    for (let at = 0; at < count; at++) {
      const saving = marginalCost[at] - marginalCost[to];
      const curvature = hessian[at][at] + hessian[to][to] - 2 * hessian[at][to];
      const amount = Math.min(shares[at], saving / Math.max(curvature, 1e-300));
      const gain = amount * (saving - 0.5 * curvature * amount);
      if (gain > bestGain) {
        from = at;
        bestGain = gain;
        bestAmount = amount;
      }
    }
    if (from < 0) break;

    shares[from] -= bestAmount;
    shares[to] += bestAmount;
    for (let at = 0; at < count; at++) marginalCost[at] += bestAmount * (hessian[to][at] - hessian[from][at]);
  }
  return shares;
}

/** The objective's second derivatives with respect to the shares, for changes that keep their sum. */
function hessianOf(objective: Objective, routings: readonly WeightedLoad[], loadMbps: Float64Array): Float64Array[] {
  const roots = loadMbps.map((mbps, link) => Math.sqrt(objective.secondDerivative(link, mbps)));
  const scaled = routings.map((routing) => routing.loadMbps.map((mbps, link) => (mbps - loadMbps[link]) * roots[link]));
  const hessian = routings.map(() => new Float64Array(routings.length));
  for (let a = 0; a < routings.length; a++) {
    for (let b = 0; b <= a; b++) {
      hessian[a][b] = dot(scaled[a], scaled[b]);
      hessian[b][a] = hessian[a][b];
    }
  }
  return hessian;
}
