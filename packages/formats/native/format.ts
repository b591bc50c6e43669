import type { DemandSpec, LabelBlock, LinkConstraintsSpec, NodeSpec, RouteRulesSpec } from "#network";
import { invalid } from "../errors.js";
import type { DraftLink } from "../format.js";
import type { JsonDialect } from "../json-dialect.js";
import {
  flagAt,
  groupsAt,
  type JsonObject,
  objectAt,
  objectReader,
  readEntries,
  type Shape,
  unknownKey,
} from "./shape.js";

const NODE: Shape<NodeSpec> = {
  name: "string",
  longitude: "number?",
  latitude: "number?",
  sidIndex: "number?",
  labelBlocks: (path, value) => readEntries<LabelBlock>(path, value, { start: "number", size: "number" }),
  maxSegments: "number?",
  delaySidIndex: "number?",
  address: "string?",
};
const LINK: Shape<Omit<DraftLink, "distanceKm">> = {
  name: "string",
  from: "string",
  to: "string",
  cost: "number?",
  delayUs: "number?",
  capacityMbps: "number?",
  area: "number?",
  adjacencyLabel: "number?",
  riskGroups: groupsAt,
  affinities: groupsAt,
  down: flagAt,
};
const CONSTRAINTS: Shape<LinkConstraintsSpec> = {
  excludeLinks: groupsAt,
  excludeNodes: groupsAt,
  excludeRiskGroups: groupsAt,
  excludeAny: groupsAt,
  includeAny: groupsAt,
  includeAll: groupsAt,
  minCapacityMbps: "number?",
};
const RULES: Shape<RouteRulesSpec> = {
  constraints: objectReader(CONSTRAINTS),
  waypoints: groupsAt,
  maxStretch: "number?",
};
const DEMAND: Shape<DemandSpec> = {
  name: "string",
  from: "string",
  to: "string",
  bandwidthMbps: "number",
  maxDelayUs: "number?",
  color: "number?",
  rules: objectReader(RULES),
};

/** One file may hold a topology and its demands. The other keys allow what `get --json` prints, and a schema. */
const DOCUMENT_KEYS = [
  "nodes",
  "links",
  "demands",
  "topology",
  "network",
  "name",
  "revision",
  "partial",
  "changes",
  "$schema",
];

export const native: JsonDialect = {
  recognizes: () => true,

  topology(document) {
    checkKeys(document, "a topology");
    if ("demands" in document && !holdsTopology(document)) {
      throw invalid("this file holds demands, but a topology was expected");
    }
    const { nodes, links } = "topology" in document ? unwrapTopology(document) : document;
    return {
      value: { nodes: readEntries("nodes", nodes, NODE), links: readEntries("links", links, LINK), isNative: true },
    };
  },

  demands(document) {
    checkKeys(document, "demands");
    if (holdsTopology(document) && !("demands" in document)) {
      throw invalid("this file holds a topology, but demands were expected");
    }
    return { value: readEntries("demands", document.demands, DEMAND) };
  },
};

function checkKeys(document: JsonObject, expected: string): void {
  if ("routes" in document) throw invalid(`this file holds a result of optimize, not ${expected}`);
  refuseOtherKeys(document, DOCUMENT_KEYS, "the top level");
}

function holdsTopology(document: JsonObject): boolean {
  return "nodes" in document || "links" in document || "topology" in document;
}

function unwrapTopology(document: JsonObject): JsonObject {
  if ("nodes" in document || "links" in document) throw invalid("topology: cannot stand beside nodes and links");
  const topology = objectAt("topology", document.topology);
  refuseOtherKeys(topology, ["nodes", "links"], "topology");
  return topology;
}

function refuseOtherKeys(object: JsonObject, known: readonly string[], path: string): void {
  const other = Object.keys(object).find((key) => !known.includes(key));
  if (other !== undefined) throw invalid(`${path}: ${unknownKey(other, known)}`);
}
