import { assemble, type LinkEntry, type NodeEntry, type Place } from "../assembly.js";
import { type Fields, LINK_FIELDS, NODE_FIELDS } from "../columns/fields.js";
import { type Column, columnFor } from "../columns/headers.js";
import { linkEntry } from "../columns/link-values.js";
import { isBlank, ValueReader, type Values } from "../columns/values.js";
import type { Draft, Parsed } from "../format.js";
import { counted, listed, noticeIf } from "../notices.js";
import type { ReadOptions } from "../options.js";

/** The values of a node or an edge as text, by name. A nested block has an empty value. */
export type Attributes = ReadonlyMap<string, string>;

/** What GML, GraphML and node-link JSON have in common. */
export interface AttributedGraph {
  readonly nodes: readonly { readonly id: string; readonly attributes: Attributes; readonly place: Place }[];
  readonly edges: readonly {
    readonly from: string;
    readonly to: string;
    /** Undefined for a line in a drawing, whose arrow may mean nothing. */
    readonly isDirected: boolean | undefined;
    readonly attributes: Attributes;
    readonly place: Place;
  }[];
}

/** The file's own bookkeeping, and the Topology Zoo's restatements of LinkSpeedRaw. */
const IGNORED_ATTRIBUTES = /^(?:id|key|source|target|LinkSpeed|LinkSpeedUnits)$/;

const { from: _from, to: _to, ...EDGE_FIELDS } = LINK_FIELDS;
const GRAPH_NODE_FIELDS = { ...NODE_FIELDS, name: { kind: "text" as const, names: ["name", "label", "hostname"] } };

class AttributeReader<Known extends Fields> {
  readonly unused = new Set<string>();
  private readonly fields: Known;
  private readonly reader: ValueReader;
  private readonly columns = new Map<string, Column | undefined>();

  constructor(fields: Known, reader: ValueReader) {
    this.fields = fields;
    this.reader = reader;
  }

  read(attributes: Attributes, place: Place): Values<Known> {
    const found: [Column, string][] = [];
    for (const [name, value] of attributes) {
      if (IGNORED_ATTRIBUTES.test(name)) continue;
      if (!this.columns.has(name)) this.columns.set(name, columnFor(this.fields, name));
      const column = this.columns.get(name);
      if (!column) this.unused.add(name);
      else if (!isBlank(column, value)) found.push([column, value]);
    }
    found.sort(([a], [b]) => a.rank - b.rank);
    const best: [Column, string][] = [];
    for (const [column, value] of found) {
      if (best.some(([{ key }]) => key === column.key)) this.unused.add(column.header);
      else best.push([column, value]);
    }
    return this.reader.row<Known>(
      best.map(([column]) => column),
      best.map(([, value]) => value),
      place,
    );
  }
}

export function nodeEntries(
  { nodes }: Pick<AttributedGraph, "nodes">,
  options: ReadOptions,
  attributeReader = new AttributeReader(GRAPH_NODE_FIELDS, new ValueReader(options, "point")),
): NodeEntry[] {
  return nodes.map(({ id, attributes, place }) => ({ id, place, ...attributeReader.read(attributes, place) }));
}

/** Sorts unnamed undirected edges by their nodes, so that two files of one network give the same links. */
function inNodeOrder({ nodes, edges }: AttributedGraph): AttributedGraph["edges"] {
  if (edges.some(({ isDirected, attributes }) => isDirected !== false || attributes.has("name"))) return edges;
  const positions = new Map(nodes.map(({ id }, at) => [id, at]));
  const at = (id: string) => positions.get(id) ?? 0;
  return edges
    .map((edge) => (at(edge.from) > at(edge.to) ? { ...edge, from: edge.to, to: edge.from } : edge))
    .sort((a, b) => at(a.from) - at(b.from) || at(a.to) - at(b.to));
}

function waysOf(isDirected: boolean | undefined): LinkEntry["ways"] {
  if (isDirected === undefined) return "unless-reversed";
  return isDirected ? "one" : "both";
}

export function draftOf(graph: AttributedGraph, options: ReadOptions): Parsed<Draft> {
  const reader = new ValueReader(options, "point");
  const ofNodes = new AttributeReader(GRAPH_NODE_FIELDS, reader);
  const ofEdges = new AttributeReader(EDGE_FIELDS, reader);
  const nodes = nodeEntries(graph, options, ofNodes);
  const links = (options.directed ? graph.edges : inNodeOrder(graph)).map(
    ({ from, to, isDirected, attributes, place }) =>
      linkEntry(
        ofEdges.read(attributes, place),
        {
          from,
          to,
          place,
          ways: waysOf(options.directed || isDirected),
        },
        reader,
      ),
  );
  const pairs = new Set(links.map(({ from, to }) => `${from}\n${to}`));
  const oneWay = options.directed
    ? []
    : links.filter(({ from, to, ways }) => ways === "one" && !pairs.has(`${to}\n${from}`));
  const unused = [...new Set([...ofNodes.unused, ...ofEdges.unused])].sort();
  return assemble(nodes, links, [
    ...reader.notices,
    ...noticeIf(oneWay.length, `the graph is directed, and has no way back for ${counted(oneWay.length, "link")}`),
    ...noticeIf(unused.length, `attributes that are not used: ${listed(unused)}`),
  ]);
}
