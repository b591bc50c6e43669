import type { AdmissionPolicy, NodePair } from "#api";
import { between, checkChoice, checkSetting, FieldError, LIMITS, type NameIndex } from "#network";
import type { IngressEgressPair, LspAlgorithm } from "#solvers/lsp";
import type { OnlineSettings } from "#solvers/qsr";

/** An admission policy in the solvers' terms: an algorithm, with its settings checked and its defaults filled in. */
export type AdmissionSettings = LspAlgorithm | ({ readonly name: "q-sr" } & OnlineSettings);

type AlgorithmName = AdmissionSettings["name"];
type Setting = Exclude<keyof AdmissionPolicy, "algorithm">;

/** The name of each value of AdmissionAlgorithm. The first is the default. */
const ALGORITHM_NAMES = ["q-sr", "q-sr", "min-hop", "mira", "dylba", "fid", "lfid"] as const;

/** MIRA computes a maximum flow for each pair at every request, so their number is limited. */
const MAX_MIRA_PAIRS = 32;

const ALGORITHMS_BY_SETTING: Readonly<Record<Setting, readonly AlgorithmName[]>> = {
  threshold: ["fid", "dylba"],
  maxSegments: ["q-sr"],
  noAdjacency: ["q-sr"],
  phi: ["q-sr"],
  mayOverload: ["q-sr"],
  pairs: ["mira"],
};

/** `field` names the admission policy in errors. `defaultPairs` gives MIRA its pairs if the request names none. */
export function readAdmissionPolicy(
  field: string,
  given: Partial<AdmissionPolicy> = {},
  nodes: NameIndex,
  defaultPairs: () => readonly IngressEgressPair[],
): AdmissionSettings {
  const name = checkChoice(`${field}.algorithm`, given.algorithm ?? 0, ALGORITHM_NAMES);
  refuseOtherAlgorithmsSettings(field, given, name);
  switch (name) {
    case "q-sr":
      return {
        name,
        maxSegments: checkSetting(`${field}.maxSegments`, given.maxSegments ?? 2, between(1, LIMITS.maxSegments)),
        useAdjacency: !given.noAdjacency,
        phi: checkSetting(`${field}.phi`, given.phi ?? 1, between(0.000001, 1e6)),
        mayOverload: given.mayOverload ?? false,
      };
    case "fid":
    case "dylba":
      return { name, threshold: checkSetting(`${field}.threshold`, given.threshold ?? 0.1, between(0, 1)) };
    case "mira": {
      const { pairs = [] } = given;
      if (pairs.length > MAX_MIRA_PAIRS)
        throw new FieldError(`${field}.pairs`, `takes up to ${MAX_MIRA_PAIRS} pairs, not ${pairs.length}`);
      return { name, pairs: pairs.length > 0 ? readPairs(`${field}.pairs`, pairs, nodes) : defaultPairs() };
    }
    case "min-hop":
    case "lfid":
      return { name };
  }
}

function refuseOtherAlgorithmsSettings(field: string, given: Partial<AdmissionPolicy>, name: AlgorithmName): void {
  for (const [setting, algorithms] of Object.entries(ALGORITHMS_BY_SETTING)) {
    const value = given[setting as Setting];
    const isSet = Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
    if (isSet && !algorithms.includes(name)) {
      throw new FieldError(`${field}.${setting}`, `is for ${algorithms.join(" and ")}, not for ${name}`);
    }
  }
}

export function readPairs(field: string, pairs: readonly NodePair[], nodes: NameIndex): IngressEgressPair[] {
  return pairs.map(({ from, to }, at) => ({
    source: nodes.require(`${field}[${at}].from`, "node", from),
    destination: nodes.require(`${field}[${at}].to`, "node", to),
  }));
}

/** The pairs with the most requests, as many as MIRA takes. Ties go to the pair that appears first. */
export function frequentPairs(requests: Iterable<IngressEgressPair>): IngressEgressPair[] {
  const counts = new Map<number, { pair: IngressEgressPair; count: number }>();
  for (const { source, destination } of requests) {
    const key = source * LIMITS.nodes + destination;
    const entry = counts.get(key);
    if (entry) entry.count++;
    else counts.set(key, { pair: { source, destination }, count: 1 });
  }
  return [...counts.values()]
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_MIRA_PAIRS)
    .map(({ pair }) => pair);
}

/** The admission policy as the command line spells it, such as `fid:0.1`. */
export function admissionPolicyName(settings: AdmissionSettings): string {
  if (settings.name === "q-sr") return `q-sr:${settings.maxSegments}`;
  return "threshold" in settings ? `${settings.name}:${settings.threshold}` : settings.name;
}
