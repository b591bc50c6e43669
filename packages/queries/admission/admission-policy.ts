import type { AdmissionPolicy, NodePair } from "#api";
import { between, checkChoice, checkSetting, FieldError, LIMITS, type NameIndex } from "#network";
import type { IngressEgressPair, LspAlgorithm } from "#solvers/lsp";
import type { OnlineSettings } from "#solvers/qsr";

export type AdmissionSettings = LspAlgorithm | ({ readonly name: "q-sr" } & OnlineSettings);

/** By AdmissionAlgorithm. */
const NAMES = ["q-sr", "q-sr", "min-hop", "mira", "dylba", "fid", "lfid"] as const;

/** MIRA finds a maximum flow for each of them, at every request. */
const MAX_PAIRS = 32;

const OWNERS: Readonly<Record<Exclude<keyof AdmissionPolicy, "algorithm">, readonly string[]>> = {
  threshold: ["fid", "dylba"],
  maxSegments: ["q-sr"],
  noAdjacency: ["q-sr"],
  phi: ["q-sr"],
  mayOverload: ["q-sr"],
  pairs: ["mira"],
};

/** `field` is where the policy stands in the request. `usualPairs` are MIRA's if the policy names none. */
export function readAdmissionPolicy(
  field: string,
  policy: Partial<AdmissionPolicy> = {},
  nodes: NameIndex,
  usualPairs: () => readonly IngressEgressPair[],
): AdmissionSettings {
  const name = checkChoice(`${field}.algorithm`, policy.algorithm ?? 0, NAMES);
  for (const [setting, owners] of Object.entries(OWNERS)) {
    const value = policy[setting as keyof typeof OWNERS];
    const isSet = Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
    if (isSet && !owners.includes(name)) {
      throw new FieldError(`${field}.${setting}`, `is for ${owners.join(" and ")}, not for ${name}`);
    }
  }
  switch (name) {
    case "q-sr":
      return {
        name,
        maxSegments: checkSetting(`${field}.maxSegments`, policy.maxSegments ?? 2, between(1, LIMITS.maxSegments)),
        useAdjacency: !policy.noAdjacency,
        phi: checkSetting(`${field}.phi`, policy.phi ?? 1, between(0.000001, 1e6)),
        mayOverload: policy.mayOverload ?? false,
      };
    case "fid":
    case "dylba":
      return { name, threshold: checkSetting(`${field}.threshold`, policy.threshold ?? 0.1, between(0, 1)) };
    case "mira": {
      const { pairs = [] } = policy;
      if (pairs.length > MAX_PAIRS)
        throw new FieldError(`${field}.pairs`, `takes up to ${MAX_PAIRS} pairs, not ${pairs.length}`);
      return { name, pairs: pairs.length > 0 ? readPairs(`${field}.pairs`, pairs, nodes) : usualPairs() };
    }
    default:
      return { name };
  }
}

export function readPairs(field: string, pairs: readonly NodePair[], nodes: NameIndex): IngressEgressPair[] {
  return pairs.map(({ from, to }, at) => ({
    source: nodes.require(`${field}[${at}].from`, "node", from),
    destination: nodes.require(`${field}[${at}].to`, "node", to),
  }));
}

/** As many as MIRA takes. Among equals, the first to appear. */
export function frequentPairs(requests: Iterable<IngressEgressPair>): IngressEgressPair[] {
  const counts = new Map<number, { pair: IngressEgressPair; count: number }>();
  for (const { source, destination } of requests) {
    const key = source * LIMITS.nodes + destination;
    const entry = counts.get(key) ?? { pair: { source, destination }, count: 0 };
    counts.set(key, entry);
    entry.count++;
  }
  return [...counts.values()]
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_PAIRS)
    .map(({ pair }) => pair);
}

/** As the command line spells it. */
export function admissionPolicyName(policy: AdmissionSettings): string {
  if (policy.name === "q-sr") return `q-sr:${policy.maxSegments}`;
  return "threshold" in policy ? `${policy.name}:${policy.threshold}` : policy.name;
}
