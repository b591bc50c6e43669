import type { Network } from "./build-network.js";
import { FieldError, REASONS } from "./errors.js";
import type { LinkGroups } from "./link-groups.js";
import type { LinkConstraintsSpec } from "./model.js";
import { NameIndex } from "./name-index.js";
import { quote } from "./quote.js";
import { checkSetting, type Rule } from "./settings.js";

type ListField = Exclude<keyof LinkConstraintsSpec, "minCapacityMbps">;

export const MIN_CAPACITY: Rule = ["zero or more", (value) => value >= 0 && value < Infinity];

/**
 * Refuses a name that the network lacks, since a misspelt exclusion would otherwise let traffic through.
 * `prefix` is where the constraints stand in the request, such as "options.constraints.".
 */
export function checkConstraintNames(network: Network, constraints: LinkConstraintsSpec, prefix: string): void {
  const check = (field: ListField, kind: string, known: NameIndex | LinkGroups): void => {
    constraints[field]?.forEach((name, at) => {
      if (known instanceof NameIndex ? known.find(name) !== undefined : known.has(name)) return;
      const hint = (known instanceof NameIndex ? known : new NameIndex(field, [...known.keys()])).suggest(name);
      throw new FieldError(`${prefix}${field}[${at}]`, `unknown ${kind} ${quote(name)}${hint}`);
    });
  };
  check("excludeLinks", "link", network.links);
  check("excludeNodes", "node", network.nodes);
  check("excludeRiskGroups", "risk group", network.riskGroups);
  for (const field of ["excludeAny", "includeAny", "includeAll"] as const) check(field, "affinity", network.affinities);
}

/** By link: 1 if the constraints rule it out. Unknown names match nothing. Affinities follow RFC 3209, section 4.7.4. */
export function avoidedLinks(network: Network, constraints: LinkConstraintsSpec, prefix: string): Uint8Array {
  const { graph, nodes, links, riskGroups, affinities } = network;
  const minCapacityMbps = checkSetting(`${prefix}minCapacityMbps`, constraints.minCapacityMbps ?? 0, MIN_CAPACITY);
  const names = (field: ListField): string[] => [...new Set(constraints[field])];
  const memberships = (groups: LinkGroups, field: ListField): Int32Array => {
    const count = new Int32Array(graph.linkCount);
    for (const name of names(field)) for (const link of groups.get(name) ?? []) count[link]++;
    return count;
  };
  // By link: how many of the named groups it is in.
  const inExcludedSrlgs = memberships(riskGroups, "excludeRiskGroups");
  const inExcludeAny = memberships(affinities, "excludeAny");
  const inIncludeAny = memberships(affinities, "includeAny");
  const inIncludeAll = memberships(affinities, "includeAll");
  const includeAnyNeeded = Math.min(1, names("includeAny").length);
  const includeAllNeeded = names("includeAll").length;
  const excludedNodes = new Set(names("excludeNodes").map((name) => nodes.find(name)));
  const excludedLinks = new Set(names("excludeLinks").map((name) => links.find(name)));

  const avoided = new Uint8Array(graph.linkCount);
  for (let link = 0; link < graph.linkCount; link++) {
    if (minCapacityMbps > 0 && Number.isNaN(graph.capacityMbps[link])) {
      const problem = `needs a capacity on every link, and ${quote(links.names[link])} has none`;
      throw new FieldError(`${prefix}minCapacityMbps`, problem, { reason: REASONS.noCapacity });
    }
    const isExcluded =
      excludedLinks.has(link) || excludedNodes.has(graph.from[link]) || excludedNodes.has(graph.to[link]);
    const failsAffinities =
      inExcludeAny[link] > 0 || inIncludeAny[link] < includeAnyNeeded || inIncludeAll[link] < includeAllNeeded;
    const lacksCapacity = graph.capacityMbps[link] < minCapacityMbps;
    if (isExcluded || failsAffinities || inExcludedSrlgs[link] > 0 || lacksCapacity) avoided[link] = 1;
  }
  return avoided;
}
