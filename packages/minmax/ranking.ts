import type { Traffic } from "#network";

/**
 * Renumbers the demands by falling bandwidth, to within 1%: a counting sort on the top 16 bits of each 32-bit float,
 * which order as the numbers do.
 */
export function rankByBandwidth(traffic: Traffic): { traffic: Traffic; rankOf: Int32Array } {
  const { count } = traffic;
  const bits = new Uint32Array(new Float32Array(traffic.bandwidthMbps).buffer);
  const bucketOf = (demand: number): number => 0x7fff - ((bits[demand] >>> 16) & 0x7fff);
  const next = new Int32Array(0x8001);
  for (let demand = 0; demand < count; demand++) next[bucketOf(demand) + 1]++;
  for (let bucket = 1; bucket < next.length; bucket++) next[bucket] += next[bucket - 1];
  const rankOf = new Int32Array(count);
  for (let demand = 0; demand < count; demand++) rankOf[demand] = next[bucketOf(demand)]++;
  const reorder = <Column extends Int32Array | Float64Array>(from: Column, to: Column): Column => {
    for (let demand = 0; demand < count; demand++) to[rankOf[demand]] = from[demand];
    return to;
  };
  return {
    rankOf,
    traffic: {
      count,
      source: reorder(traffic.source, new Int32Array(count)),
      destination: reorder(traffic.destination, new Int32Array(count)),
      bandwidthMbps: reorder(traffic.bandwidthMbps, new Float64Array(count)),
      maxDelayUs: reorder(traffic.maxDelayUs, new Float64Array(count)),
    },
  };
}
