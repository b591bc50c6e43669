import type { Network } from "./build-network.js";
import { avoidedLinks, checkConstraintNames, MIN_CAPACITY } from "./constraints.js";
import { EntryError, FieldError, REASONS } from "./errors.js";
import { LIMITS } from "./limits.js";
import type { RouteRulesSpec } from "./model.js";
import { quote } from "./quote.js";
import { checkSetting, type Rule } from "./settings.js";

/** An operator's rules for the lists of all demands or of one, with the names taken out. */
export interface RouteRules {
  /** By link: 1 if no equal-cost branch of a list may cross it. */
  readonly avoided?: Uint8Array | undefined;
  /** By node: 1 where a segment other than the last may end. Undefined allows every node. */
  readonly waypoints?: Uint8Array | undefined;
  /** The most delay of a list, as a multiple of the IGP path's. */
  readonly maxStretch?: number | undefined;
}

const STRETCH: Rule = ["a factor of 1 or more, such as 1.5", (value) => value >= 1 && value < Infinity];

/** The checks that need no network. */
export function checkRouteRuleValues({ constraints, maxStretch }: RouteRulesSpec, prefix: string): void {
  checkSetting(`${prefix}constraints.minCapacityMbps`, constraints?.minCapacityMbps, MIN_CAPACITY);
  checkSetting(`${prefix}maxStretch`, maxStretch, STRETCH);
}

/** Refuses a name that the network lacks. `prefix` is where the rules stand in the request, such as "rules.". */
export function checkRouteRuleNames(network: Network, rules: RouteRulesSpec, prefix: string): void {
  if (rules.constraints) checkConstraintNames(network, rules.constraints, `${prefix}constraints.`);
  for (const [at, name] of (rules.waypoints ?? []).entries()) {
    network.nodes.require(`${prefix}waypoints[${at}]`, "node", name);
  }
}

/** Refuses a name in a demand's rules that the network lacks. `rules` are by demand. */
export function checkDemandRuleNames(network: Network, rules: Iterable<readonly [number, RouteRulesSpec]>): void {
  for (const [demand, own] of rules) inDemand(demand, () => checkRouteRuleNames(network, own, "rules."));
}

export function checkDemandRuleValues(demand: number, rules: RouteRulesSpec): RouteRulesSpec {
  inDemand(demand, () => checkRouteRuleValues(rules, "rules."));
  return rules;
}

/** Gives a check's error the demand's position, which a file's reader turns into a line. */
function inDemand(demand: number, check: () => void): void {
  try {
    check();
  } catch (caught) {
    throw caught instanceof FieldError ? new EntryError("demands", demand, caught.field, caught.problem) : caught;
  }
}

/** Unknown names match nothing, since stored rules outlive the nodes and links that they name. */
export function numberRouteRules(network: Network, rules: RouteRulesSpec, prefix: string): RouteRules {
  const avoided = rules.constraints && avoidedLinks(network, rules.constraints, `${prefix}constraints.`);
  return {
    avoided: avoided?.includes(1) ? avoided : undefined,
    waypoints: rules.waypoints?.length ? markNodes(network, rules.waypoints) : undefined,
    maxStretch: checkStretch(network, rules.maxStretch, `${prefix}maxStretch`),
  };
}

/** The rules of each demand that has its own. Demands with equal rules share one object. */
export function numberDemandRules(
  network: Network,
  specs: ReadonlyMap<number, RouteRulesSpec>,
): Map<number, RouteRules> {
  const distinct = new Map<string, RouteRules>();
  const byDemand = new Map<number, RouteRules>();
  for (const [demand, spec] of specs) {
    const key = JSON.stringify(spec);
    const rules = distinct.get(key) ?? numberRouteRules(network, spec, `demands[${demand}].rules.`);
    distinct.set(key, rules);
    byDemand.set(demand, rules);
    if (distinct.size > LIMITS.ruleSets) {
      const problem = `have more than ${LIMITS.ruleSets.toLocaleString("en-US")} different sets of rules`;
      throw new FieldError("demands", problem, { code: "RESOURCE_EXHAUSTED" });
    }
  }
  return byDemand;
}

function markNodes({ graph, nodes }: Network, names: readonly string[]): Uint8Array {
  const isNamed = new Uint8Array(graph.nodeCount);
  for (const name of names) {
    const node = nodes.find(name);
    if (node !== undefined) isNamed[node] = 1;
  }
  return isNamed;
}

function checkStretch({ graph, links }: Network, maxStretch: number | undefined, field: string): number | undefined {
  if (checkSetting(field, maxStretch, STRETCH) === undefined) return undefined;
  const link = graph.delayUs.findIndex(Number.isNaN);
  if (link < 0) return maxStretch;
  const problem = `needs a delay on every link, and ${quote(links.names[link])} has none`;
  throw new FieldError(field, problem, { reason: REASONS.noDelay });
}
