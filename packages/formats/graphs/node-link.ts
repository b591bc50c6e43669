import { quote } from "#network";
import { assembleDemands, nameNodes } from "../assembly.js";
import type { DEMAND_FIELDS } from "../columns/fields.js";
import { ValueReader } from "../columns/values.js";
import { invalid } from "../errors.js";
import { firstHas, type JsonDialect, JsonEntry } from "../json-dialect.js";
import { type AttributedGraph, draftOf, nodeEntries } from "./attributed-graph.js";

const TRAFFIC = [{ header: "demands", key: "bandwidthMbps", kind: "rate" as const, unit: undefined, rank: 0 }];

/** Node-link JSON, as NetworkX and TopoHub write it. */
export const nodeLink: JsonDialect = {
  recognizes: (document) =>
    ["edges", "directed", "multigraph", "graph"].some((key) => key in document) || firstHas(document.links, "source"),

  topology(document, options) {
    const top = new JsonEntry("", document);
    if ("edges" in document === "links" in document) throw invalid('the top level: expected either "edges" or "links"');
    const edges = top.entries("edges" in document ? "edges" : "links").map((edge) => ({
      from: edge.id("source"),
      to: edge.id("target"),
      isDirected: document.directed === true,
      attributes: attributesOf(edge),
      place: edge.place,
    }));
    return draftOf({ nodes: nodesOf(top), edges }, options);
  },

  demands(document, options) {
    const top = new JsonEntry("", document);
    const { names } = nameNodes(nodeEntries({ nodes: nodesOf(top) }, options));
    const matrix = top.object("graph").object("demands");
    const reader = new ValueReader(options, "point");
    const entries = Object.keys(matrix.fields).flatMap((source) => {
      const row = matrix.object(source);
      return Object.keys(row.fields).map((target) => {
        const place = () => `${row.path}.${target}`;
        const [from, to] = [source, target].map((id) => {
          const name = names.get(id);
          if (name === undefined) throw invalid(`${place()}: there is no node with the id ${quote(id)}`);
          return name;
        });
        return {
          from,
          to,
          bandwidthMbps: reader.row<typeof DEMAND_FIELDS>(TRAFFIC, [row.id(target)], place).bandwidthMbps ?? 0,
          place,
        };
      });
    });
    return assembleDemands(entries, [...reader.notices]);
  },
};

function nodesOf(top: JsonEntry): AttributedGraph["nodes"] {
  return top.entries("nodes").map((node, at) => {
    const attributes = attributesOf(node);
    const [longitude, latitude] = Array.isArray(node.fields.pos) ? node.fields.pos : [];
    if (latitude !== undefined) {
      attributes.delete("pos");
      attributes.set("lon", `${longitude}`).set("lat", `${latitude}`);
    }
    // Older files leave out the ids, and their links give positions.
    return { id: node.text("id") ?? `${at}`, attributes, place: node.place };
  });
}

function attributesOf({ fields }: JsonEntry): Map<string, string> {
  const textOf = (value: unknown) => {
    if (value === null) return "";
    return typeof value === "string" ? value.trim() : JSON.stringify(value);
  };
  return new Map(Object.entries(fields).map(([name, value]) => [name, textOf(value)]));
}
