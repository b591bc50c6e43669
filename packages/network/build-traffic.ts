import type { Network } from "./build-network.js";
import { checkBandwidth, checkColor, checkMaxDelay, findEndpoint } from "./fields.js";
import type { Traffic } from "./graph.js";
import { checkCount } from "./limits.js";
import type { DemandSpec, RouteRulesSpec } from "./model.js";
import { NameIndex } from "./name-index.js";
import { checkDemandRuleValues } from "./route-rules.js";

/** Valid demands: the arrays that solvers read, and the names that users know. */
export interface NamedTraffic {
  readonly traffic: Traffic;
  readonly names: NameIndex;
  /** By demand: its colour, or 0. Undefined if no demand has one. */
  readonly colors: Uint32Array | undefined;
  /** The rules of the demands that have their own. Their names have not been checked. */
  readonly rules: ReadonlyMap<number, RouteRulesSpec>;
}

/** Validates demands and numbers them in the order given. Zero, self and unroutable demands are all allowed. */
export function buildTraffic({ nodes }: Pick<Network, "nodes">, demands: readonly DemandSpec[]): NamedTraffic {
  const count = demands.length;
  checkCount("demands", count);
  const names = NameIndex.of("demands", demands);
  const traffic: Traffic = {
    count,
    source: new Int32Array(count),
    destination: new Int32Array(count),
    bandwidthMbps: new Float64Array(count),
    maxDelayUs: new Float64Array(count),
  };
  let colors: Uint32Array | undefined;
  const rules = new Map<number, RouteRulesSpec>();
  demands.forEach((demand, index) => {
    traffic.source[index] = findEndpoint(nodes, "demands", index, "from", demand.from);
    traffic.destination[index] = findEndpoint(nodes, "demands", index, "to", demand.to);
    traffic.bandwidthMbps[index] = checkBandwidth(index, demand.bandwidthMbps);
    traffic.maxDelayUs[index] = demand.maxDelayUs === undefined ? Infinity : checkMaxDelay(index, demand.maxDelayUs);
    if (demand.color !== undefined) {
      colors ??= new Uint32Array(count);
      colors[index] = checkColor(index, demand.color);
    }
    if (demand.rules) rules.set(index, checkDemandRuleValues(index, demand.rules));
  });
  return { traffic, names, colors, rules };
}

/**
 * The nodes that demands name but the topology lacks, because they were removed after the demands were stored. Adding
 * them without links makes those demands unroutable instead of invalid.
 */
export function missingEndpoints(
  nodes: readonly { readonly name: string }[],
  demands: readonly DemandSpec[],
): { name: string }[] {
  const names = new Set(nodes.map(({ name }) => name));
  const known = names.size;
  for (const { from, to } of demands) names.add(from).add(to);
  return [...names].slice(known).map((name) => ({ name }));
}
