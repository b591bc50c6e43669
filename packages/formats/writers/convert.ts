import { type DemandSpec, NameIndex, type TopologySpec } from "#network";
import { decodeText } from "../decode-text.js";
import { invalid, within } from "../errors.js";
import { parseDemands, parseNodes, parseTopology } from "../parse.js";
import { type Columns, DEMAND_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./cells.js";
import { demandsAsCsv, linksAsCsv, nodesAsCsv } from "./csv.js";
import { asGraphml } from "./graphml.js";
import { demandsAsRepetita, topologyAsRepetita } from "./repetita.js";

export type OutputFormat = "repetita" | "graphml" | "csv";

export interface Converted {
  readonly text: string;
  readonly nodeTable?: string | undefined;
  /** The fields that the format loses or changes, such as "link area". */
  readonly altered: readonly string[];
}

export function convertTopology(topology: TopologySpec, format: OutputFormat, withNodeTable = false): Converted {
  const text = { repetita: topologyAsRepetita, graphml: asGraphml, csv: linksAsCsv }[format](topology);
  const nodeTable = withNodeTable ? nodesAsCsv(topology) : undefined;
  const back = readBack(
    () => parseTopology(asRead(text), {}, nodeTable ? parseNodes(asRead(nodeTable), {}).nodes : []).topology,
  );
  const byName = new Map(back.nodes.map((node) => [node.name, node]));
  const nodes = format === "csv" ? topology.nodes.map(({ name }) => byName.get(name)) : back.nodes;
  return {
    text,
    nodeTable,
    altered: [
      ...differences("node", NODE_COLUMNS, topology.nodes, nodes),
      ...differences("link", LINK_COLUMNS, topology.links, back.links),
    ],
  };
}

export function convertDemands(
  demands: readonly DemandSpec[],
  topology: TopologySpec | undefined,
  format: OutputFormat,
): Converted {
  if (format === "graphml") throw invalid("GraphML holds no demands; leave out --demands");
  if (format === "repetita" && !topology)
    throw invalid("REPETITA gives nodes by their position, so it needs --topology too");
  const numbering = format === "repetita" ? topology : undefined;
  const text = numbering ? demandsAsRepetita(demands, numbering) : demandsAsCsv(demands);
  const back = readBack(() => parseDemands(asRead(text), numbering && NameIndex.of("nodes", numbering.nodes)).demands);
  return { text, altered: differences("demand", DEMAND_COLUMNS, demands, back) };
}

function asRead(text: string): string {
  return decodeText(Buffer.from(text));
}

function readBack<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (caught) {
    throw within("this format cannot hold the input: the result would not read back", caught);
  }
}

function differences<Entry>(
  kind: string,
  columns: Columns<Entry>,
  before: readonly Entry[],
  after: readonly (Entry | undefined)[],
): string[] {
  const differs = (cell: Columns<Entry>[string]) =>
    before.some((entry, at) => {
      const a = cell(entry);
      const b = after[at] && cell(after[at]);
      return typeof a === "number" && typeof b === "number" ? Math.abs(a - b) > 1e-12 * Math.abs(a) : a !== b;
    });
  return Object.entries(columns).flatMap(([name, cell]) => (differs(cell) ? `${kind} ${name}` : []));
}
