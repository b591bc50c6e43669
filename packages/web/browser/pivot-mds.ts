import { range } from "d3";
import type { Position } from "./geometry.js";

export type Edge = readonly [number, number];

const PIVOTS = 30;
const POWER_ITERATIONS = 100;

/**
 * Pivot MDS (Brandes and Pich): positions whose distances roughly follow the hop counts, from a few breadth-first
 * searches. They are centred on the origin, at an arbitrary scale.
 */
export function pivotMds(count: number, edges: readonly Edge[]): Position[] {
  const columns = doubleCentre(squaredHopsFromPivots(neighboursOf(count, edges)), count);
  const gram = columns.map((a) => columns.map((b) => dot(a, b)));
  const xAxis = leadingEigenvector(gram, 1, undefined);
  const yAxis = leadingEigenvector(gram, 2, xAxis);
  return range(count).map((node) => {
    const row = columns.map((column) => column[node]);
    return [dot(xAxis, row), dot(yAxis, row)];
  });
}

export function neighboursOf(count: number, edges: readonly Edge[]): number[][] {
  const neighbours = range(count).map((): number[] => []);
  for (const [a, b] of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  return neighbours;
}

/** One column for each pivot. Each pivot is the node that is farthest from those before it. */
function squaredHopsFromPivots(neighbours: readonly number[][]): Float64Array[] {
  const toNearestPivot = new Float64Array(neighbours.length).fill(Infinity);
  return range(Math.min(PIVOTS, neighbours.length)).map(() => {
    const pivot = toNearestPivot.reduce((best, hops, node) => (hops > toNearestPivot[best] ? node : best), 0);
    const hops = hopsFrom(neighbours, pivot);
    for (const node of hops.keys()) toNearestPivot[node] = Math.min(toNearestPivot[node], hops[node]);
    return hops.map((each) => each ** 2);
  });
}

/** A node that cannot be reached counts as two hops beyond the farthest that can. */
function hopsFrom(neighbours: readonly number[][], source: number): Float64Array {
  const hops = new Float64Array(neighbours.length).fill(Infinity);
  const queue = [source];
  hops[source] = 0;
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (hops[next] < Infinity) continue;
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  const unreachable = hops[queue[queue.length - 1]] + 2;
  return hops.map((each) => Math.min(each, unreachable));
}

/** Subtracts each column's mean, and then each row's. */
function doubleCentre(columns: readonly Float64Array[], rowCount: number): Float64Array[] {
  const centred = columns.map((column) => {
    const mean = column.reduce((sum, each) => sum + each) / rowCount;
    return column.map((each) => each - mean);
  });
  const rowMeans = range(rowCount).map((row) => centred.reduce((sum, column) => sum + column[row], 0) / centred.length);
  return centred.map((column) => column.map((each, row) => each - rowMeans[row]));
}

/** By power iteration, from a start that `seed` fixes. With `orthogonalTo`, it finds the next one after that. */
function leadingEigenvector(matrix: readonly number[][], seed: number, orthogonalTo: number[] | undefined): number[] {
  let vector = matrix.map((_, at) => Math.sin(seed * (at + 1)));
  for (let step = 0; step < POWER_ITERATIONS; step++) {
    let product = matrix.map((row) => dot(row, vector));
    if (orthogonalTo) {
      const overlap = dot(product, orthogonalTo);
      product = product.map((each, at) => each - overlap * orthogonalTo[at]);
    }
    const length = Math.hypot(...product) || 1;
    vector = product.map((each) => each / length);
  }
  return vector;
}

function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}
