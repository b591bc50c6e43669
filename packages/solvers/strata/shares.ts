import type { Objective } from "./objective.js";

export interface WeightedLoad {
  /** As if it carried all traffic. */
  readonly load: Float64Array;
  share: number;
}

export function combinedLoad(parts: readonly WeightedLoad[]): Float64Array {
  const sum = new Float64Array(parts[0].load.length);
  for (const { load, share } of parts) for (let link = 0; link < sum.length; link++) sum[link] += share * load[link];
  return sum;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

/**
 * Finds better shares for the parts, and keeps `load` their sum. It solves the objective's quadratic model by moving
 * share from the dearest part to the cheapest, and then goes as far towards that as the true objective gains.
 */
export function optimizeShares(objective: Objective, parts: readonly WeightedLoad[], load: Float64Array): void {
  const count = parts.length;
  const slopes = objective.slopes(load);
  const roots = load.map((mbps, link) => Math.sqrt(objective.curvature(link, mbps)));
  const scaled = parts.map((part) => part.load.map((mbps, link) => (mbps - load[link]) * roots[link]));
  const gram = parts.map(() => new Float64Array(count));
  for (let a = 0; a < count; a++) for (let b = 0; b <= a; b++) gram[a][b] = gram[b][a] = dot(scaled[a], scaled[b]);
  const price = Float64Array.from(parts, (part) => dot(slopes, part.load));
  const shares = Float64Array.from(parts, ({ share }) => share);
  for (let step = 0; step < 30 * count; step++) {
    let [from, to, best, amount] = [-1, 0, 0, 0];
    for (let at = 1; at < count; at++) if (price[at] < price[to]) to = at;
    for (let at = 0; at < count; at++) {
      const [saving, bend] = [price[at] - price[to], gram[at][at] + gram[to][to] - 2 * gram[at][to]];
      const moved = Math.min(shares[at], saving / Math.max(bend, 1e-300));
      const gain = moved * (saving - 0.5 * bend * moved);
      if (gain > best) [from, best, amount] = [at, gain, moved];
    }
    if (from < 0) break;
    shares[from] -= amount;
    shares[to] += amount;
    for (let at = 0; at < count; at++) price[at] += amount * (gram[to][at] - gram[from][at]);
  }
  const change = combinedLoad(parts.map((part, at) => ({ load: part.load, share: shares[at] - part.share })));
  const before = objective.value(load);
  for (let length = 1; length > 1e-9; length /= 2) {
    if (objective.value(load, change, length) >= before) continue;
    for (const [at, part] of parts.entries()) part.share += length * (shares[at] - part.share);
    load.set(combinedLoad(parts));
    return;
  }
}
