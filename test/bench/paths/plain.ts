import type { SrGraph } from "#routing";
import { MAX_DELAY_US, MAX_SEGMENTS } from "./networks.js";

/** By node: triples of far end, delay and cost. */
export function wholeSrGraph(graph: SrGraph): Float64Array[] {
  return Array.from({ length: graph.data.nodeCount }, (_, node) =>
    Float64Array.from(graph.edgesFrom(node).flatMap(({ to, delayUs, cost }) => [to, delayUs, cost])),
  );
}

/**
 * BEST2COP (Algorithm 1) with exact delays and no pruning: every label tries every edge. Returns, by node, triples of
 * delay, cost and depth.
 */
export function plainFronts(rows: readonly Float64Array[], source: number): number[][] {
  const known = rows.map((): number[] => []);
  let frontier = rows.map((_, node) => (node === source ? [0, 0, 0] : []));
  for (let depth = 1; depth <= MAX_SEGMENTS; depth++) {
    for (const [node, labels] of frontier.entries()) known[node].push(...labels);
    const found = rows.map((): number[] => []);
    for (const [node, labels] of frontier.entries()) {
      for (let at = 0; at < labels.length; at += 3) extend(rows[node], labels[at], labels[at + 1], depth, known, found);
    }
    frontier = found;
  }
  return known.map((labels, node) => [...labels, ...frontier[node]]);
}

function extend(
  row: Float64Array,
  startUs: number,
  startCost: number,
  depth: number,
  known: number[][],
  found: number[][],
) {
  for (let at = 0; at < row.length; at += 3) {
    const node = row[at] | 0;
    const delayUs = startUs + row[at + 1];
    const cost = startCost + row[at + 2];
    if (delayUs > MAX_DELAY_US || dominates(known[node], delayUs, cost) || dominates(found[node], delayUs, cost))
      continue;
    const labels = found[node];
    let kept = 0;
    for (let old = 0; old < labels.length; old += 3) {
      if (labels[old] >= delayUs && labels[old + 1] >= cost) continue;
      labels[kept] = labels[old];
      labels[kept + 1] = labels[old + 1];
      kept += 3;
    }
    labels.length = kept;
    labels.push(delayUs, cost, depth);
  }
}

function dominates(labels: readonly number[], delayUs: number, cost: number): boolean {
  for (let at = labels.length - 3; at >= 0; at -= 3) if (labels[at] <= delayUs && labels[at + 1] <= cost) return true;
  return false;
}
