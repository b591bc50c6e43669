import { ShortestPaths, type SrGraphData } from "#routing";

/**
 * By node, lower bounds on the delay and the cost still to come on the way to one destination. They let a search for
 * that destination prune early. The paper always searches for all destinations.
 */
export interface RemainingBounds {
  readonly destination: number;
  readonly delayUs: Float64Array;
  readonly cost: Float64Array;
}

export function remainingBoundsTo(data: SrGraphData, destination: number): RemainingBounds {
  const { nodeCount, arcStart, arcEnd, arcCost, arcDelayUs } = data;
  const start = new Int32Array(nodeCount + 1);
  for (let arc = 0; arc < arcEnd.length; arc++) if (arcDelayUs[arc] < Infinity) start[arcEnd[arc] + 1]++;
  for (let node = 0; node < nodeCount; node++) start[node + 1] += start[node];
  const next = start.slice();
  const links = new Int32Array(start[nodeCount]);
  const arcFrom = new Int32Array(arcEnd.length);
  for (let node = 0; node < nodeCount; node++) {
    for (let arc = arcStart[node]; arc < arcStart[node + 1]; arc++) {
      arcFrom[arc] = node;
      if (arcDelayUs[arc] < Infinity) links[next[arcEnd[arc]]++] = arc;
    }
  }
  const least = (length: Float64Array): Float64Array => {
    const paths = new ShortestPaths({ start, links }, arcFrom, length);
    paths.run(destination);
    return paths.distance;
  };
  return { destination, delayUs: least(arcDelayUs), cost: least(arcCost) };
}
