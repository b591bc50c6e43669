import type { Traffic } from "#network";

/**
 * Renumbers the demands by falling bandwidth, to within 1%: a counting sort on the top 16 bits of each 32-bit float,
 * which order as the numbers do.
 */
export function rankByBandwidth(traffic: Traffic): { traffic: Traffic; rankOf: Int32Array; demandAt: Int32Array } {
  const { count } = traffic;
  const bits = new Uint32Array(new Float32Array(traffic.bandwidthMbps).buffer);
  const bucketOf = (demand: number): number => 0x7fff - ((bits[demand] >>> 16) & 0x7fff);
  const next = new Int32Array(0x8001);
  for (let demand = 0; demand < count; demand++) next[bucketOf(demand) + 1]++;
  for (let bucket = 1; bucket < next.length; bucket++) next[bucket] += next[bucket - 1];
  const rankOf = new Int32Array(count);
  const demandAt = new Int32Array(count);
  const source = new Int32Array(count);
  const destination = new Int32Array(count);
  const bandwidthMbps = new Float64Array(count);
  const maxDelayUs = new Float64Array(count);
  for (let demand = 0; demand < count; demand++) {
    const rank = next[bucketOf(demand)]++;
    rankOf[demand] = rank;
    demandAt[rank] = demand;
    source[rank] = traffic.source[demand];
    destination[rank] = traffic.destination[demand];
    bandwidthMbps[rank] = traffic.bandwidthMbps[demand];
    maxDelayUs[rank] = traffic.maxDelayUs[demand];
  }
  return { rankOf, demandAt, traffic: { count, source, destination, bandwidthMbps, maxDelayUs } };
}
