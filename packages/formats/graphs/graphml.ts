import { quote } from "#network";
import { invalid, withoutDemands } from "../errors.js";
import type { Format } from "../format.js";
import { childrenOf, type Element, rootName, XmlFile } from "../xml.js";
import { draftOf } from "./attributed-graph.js";
import { decodeEntities } from "./entities.js";

export const graphml: Format = {
  description: "GraphML",

  recognizes: (text) => rootName(text) === "graphml",

  topology(text, options) {
    const file = new XmlFile(text);
    const keys = childrenOf(file.root, "key");
    const names = new Map(
      keys.map((key) => [
        file.attribute(key, "id"),
        key.attributes["attr.name"] ?? key.attributes["yfiles.type"] ?? key.attributes.id,
      ]),
    );
    const isNative = [...names.values()].includes("delayUs");
    const defaults = (kind: string) =>
      keys
        .filter((key) => [kind, "all", undefined].includes(key.attributes.for))
        .flatMap((key) =>
          childrenOf(key, "default").map((value): [string, string] => [
            names.get(key.attributes.id) ?? "",
            value.text.trim(),
          ]),
        );
    const entryOf = (element: Element, given: [string, string][]) => {
      const attributes = new Map(given);
      for (const data of childrenOf(element, "data")) {
        const name = names.get(file.attribute(data, "key"));
        if (name === undefined)
          throw invalid(`${file.placeOf(data)()}: there is no key with the id ${quote(data.attributes.key)}`);
        // yEd keeps a node's label inside its drawing, and the Topology Zoo escapes its text twice.
        const [drawn] = childrenOf(data, "*", "NodeLabel");
        attributes.set(drawn ? "label" : name, isNative ? data.text : decodeEntities((drawn ?? data).text).trim());
      }
      return { attributes, place: file.placeOf(element) };
    };

    const graphs = childrenOf(file.root, "graph");
    if (graphs.length !== 1)
      throw invalid(`${file.placeOf(graphs[1] ?? file.root)()}: expected one graph, found ${graphs.length}`);
    // Drawing programs nest graphs to group nodes.
    for (const graph of graphs) for (const inner of childrenOf(graph, "node", "graph")) graphs.push(inner);
    const all = (name: string) => graphs.flatMap((graph) => childrenOf(graph, name));
    const [hyperedge] = all("hyperedge");
    if (hyperedge) throw invalid(`${file.placeOf(hyperedge)()}: a hyperedge is not a link; draw it as a node`);
    const ofNodes = defaults("node");
    const ofEdges = defaults("edge");
    const isDirected = ({ attributes: { directed } }: Element) =>
      directed ? directed === "true" : graphs[0].attributes.edgedefault === "directed";
    const isDrawing = keys.some(({ attributes }) => attributes["yfiles.type"] === "edgegraphics");
    const nodes = all("node").map((node) => ({ id: file.attribute(node, "id"), ...entryOf(node, ofNodes) }));
    const edges = all("edge").map((edge) => ({
      from: file.attribute(edge, "source"),
      to: file.attribute(edge, "target"),
      isDirected: isDrawing ? undefined : isDirected(edge),
      ...entryOf(edge, ofEdges),
    }));
    const parsed = draftOf({ nodes, edges }, options);
    return { ...parsed, value: { ...parsed.value, isNative } };
  },

  demands: withoutDemands("GraphML"),
};
