import {
  buildNetwork,
  buildTraffic,
  checkDemandRuleNames,
  type DemandSpec,
  EntryError,
  type NamedTraffic,
  NameIndex,
  type NodeSpec,
  quote,
  type TopologySpec,
} from "#network";
import { csv, parseNodeTable } from "./csv/format.js";
import { derive } from "./derive.js";
import { invalid, invalidLine, lineAt } from "./errors.js";
import type { Draft, Format, Parsed } from "./format.js";
import { gml } from "./graphs/gml.js";
import { graphml } from "./graphs/graphml.js";
import { json } from "./json.js";
import { parseJson } from "./native/parse-json.js";
import { isObject } from "./native/shape.js";
import { listed, noticeIf } from "./notices.js";
import type { ReadOptions } from "./options.js";
import { repetita } from "./repetita/format.js";
import { frr, readFrr } from "./routers/frr.js";
import { sndlibNative } from "./sndlib/native.js";
import { sndlibXml } from "./sndlib/xml.js";

/** The first that recognizes a file reads it. File names play no part. */
const FORMATS: readonly Format[] = [json, graphml, sndlibXml, sndlibNative, repetita, gml, csv];

export interface TopologyFile {
  readonly topology: TopologySpec;
  /** What a demands file is read against. */
  readonly nodes: NameIndex;
  readonly notices: readonly string[];
}

export interface DemandsFile {
  readonly demands: readonly DemandSpec[];
  /** The same demands, as validation numbered them. */
  readonly numbered: NamedTraffic;
  readonly notices: readonly string[];
}

/** `nodeTable` adds to the file's nodes. */
export function parseTopology(
  text: string,
  options: ReadOptions = {},
  nodeTable: readonly NodeSpec[] = [],
): TopologyFile {
  return completeTopology(formatOf(text).topology(text, options), options, nodeTable);
}

/** Reads FRRouting's TED and no other format. `oneWay` are the links that only one of their ends reports. */
export function parseTed(text: string, options: ReadOptions): TopologyFile & { readonly oneWay: readonly string[] } {
  const document = parseJson(text);
  if (!isObject(document) || !frr.recognizes(document))
    throw invalid('expected FRRouting\'s TE database, a JSON object with the key "ted"');
  const parsed = readFrr(document);
  return { ...completeTopology(parsed, options, []), oneWay: parsed.oneWay };
}

/** Without `nodes`, the demands' ends are not checked. Without `topology`, the names in their rules are not. */
export function parseDemands(
  text: string,
  nodes: NameIndex | undefined,
  options: ReadOptions = {},
  topology?: TopologySpec,
): DemandsFile {
  const parsed = formatOf(text).demands(text, nodes, options);
  const known =
    nodes ?? NameIndex.trusted([...new Set(parsed.value.flatMap(({ from, to }) => [from, to]))].filter(Boolean));
  const numbered = validate(parsed, () => buildTraffic({ nodes: known }, parsed.value));
  if (topology && numbered.rules.size > 0) {
    const network = buildNetwork(topology);
    validate(parsed, () => checkDemandRuleNames(network, numbered.rules));
  }
  return { demands: parsed.value, numbered, notices: parsed.notices ?? [] };
}

export function parseNodes(
  text: string,
  options: ReadOptions,
): { nodes: readonly NodeSpec[]; notices: readonly string[] } {
  const parsed = parseNodeTable(text, options);
  validate(parsed, () => buildNetwork({ nodes: parsed.value, links: [] }));
  const halves = parsed.value.filter(
    ({ longitude, latitude }) => (longitude === undefined) !== (latitude === undefined),
  );
  const aboutHalves = noticeIf(
    halves.length,
    `nodes with only one coordinate: ${listed(halves.map(({ name }) => name))}`,
  );
  return { nodes: parsed.value, notices: [...(parsed.notices ?? []), ...aboutHalves] };
}

/** Merges the node table, derives missing values and validates the result. */
function completeTopology(parsed: Parsed<Draft>, options: ReadOptions, nodeTable: readonly NodeSpec[]): TopologyFile {
  const own = new Map(nodeTable.length > 0 ? parsed.value.nodes.map((node) => [node.name, node]) : []);
  const added = nodeTable.filter(({ name }) => !own.has(name)).map(({ name }) => name);
  const merged = nodeTable.map((node) => ({ ...own.get(node.name), ...node }));
  for (const { name } of nodeTable) own.delete(name);
  const draft = nodeTable.length > 0 ? { ...parsed.value, nodes: [...merged, ...own.values()] } : parsed.value;
  const { topology, notices } = derive(draft, options);
  // A node table reorders the nodes, so an error names the node instead of its place in the file.
  const explain = (error: EntryError) =>
    error.list === "nodes" && draft !== parsed.value
      ? `the node ${quote(draft.nodes[error.index].name)}: ${error.field}: ${error.problem}`
      : (parsed.explain?.(error) ?? error.message);
  const { nodes } = validate({ explain }, () => buildNetwork(topology));
  const aboutTable = [
    ...noticeIf(added.length, `nodes that only the node table has: ${listed(added)}`),
    ...noticeIf(own.size, `nodes that the node table lacks: ${listed(own.keys())}`),
  ];
  return { topology, nodes, notices: [...notices, ...(parsed.notices ?? []), ...aboutTable] };
}

function formatOf(text: string): Format {
  const format = FORMATS.find((candidate) => candidate.recognizes(text));
  if (format !== undefined) return format;
  const start = text.search(/\S/);
  const [found] = text.slice(start, start + 100).split("\n");
  const expected = FORMATS.map(({ description }) => description).join(", ");
  throw invalidLine(lineAt(text, start), `expected one of ${expected}; found ${quote(found)}`);
}

function validate<Built>({ explain }: Pick<Parsed<unknown>, "explain">, build: () => Built): Built {
  try {
    return build();
  } catch (caught) {
    throw caught instanceof EntryError && explain ? invalid(explain(caught)) : caught;
  }
}
