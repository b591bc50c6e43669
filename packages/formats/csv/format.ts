import { type NodeSpec, quote } from "#network";
import { assemble, assembleDemands, type NodeEntry } from "../assembly.js";
import { DEMAND_FIELDS, LINK_FIELDS, NODE_FIELDS } from "../columns/fields.js";
import { linkEntry } from "../columns/link-values.js";
import { invalidLine, lineAt } from "../errors.js";
import type { Format, Parsed } from "../format.js";
import type { ReadOptions } from "../options.js";
import { listed, noticeIf } from "../wording.js";
import { readMatrix } from "./matrix.js";
import { readRecords } from "./records.js";
import { hasDelimiter } from "./rows.js";

export const csv: Format = {
  description: "CSV",

  recognizes: hasDelimiter,

  topology(text, options) {
    const table = readRecords(text, LINK_FIELDS, ["from", "to"], options);
    if (!table) throw withoutHeader(text, 'the columns "from" and "to"');
    if (table.records.length === 0) throw invalidLine(table.header.line, "there are no links under this header");
    const ways = options.directed ? "one" : "unless-reversed";
    const links = table.records.map(({ values, place }) =>
      linkEntry(values, { from: values.from, to: values.to, ways, place }, table.reader),
    );
    const nodes = new Map<string, NodeEntry>();
    for (const { from, to, place } of links)
      for (const id of [from, to]) if (!nodes.has(id)) nodes.set(id, { id, place });
    return assemble([...nodes.values()], links, [
      ...table.reader.notices,
      ...table.notices,
      ...lookalikes(nodes.keys()),
    ]);
  },

  demands(text, nodes, options) {
    const table = readRecords(text, DEMAND_FIELDS, ["from", "to", "bandwidthMbps"], options);
    if (table)
      return assembleDemands(
        table.records.map(({ values, place }) => ({ ...values, place })),
        [...table.reader.notices, ...table.notices],
      );
    const matrix = readMatrix(text, nodes, options);
    if (!matrix) throw withoutHeader(text, 'the columns "from", "to" and "bandwidth", or the nodes of a matrix');
    return matrix;
  },
};

/** Coordinates, SIDs and the like, for a topology that names the same nodes. */
export function parseNodeTable(text: string, options: ReadOptions): Parsed<readonly NodeSpec[]> {
  const table = readRecords(text, NODE_FIELDS, ["name"], options);
  if (!table) throw withoutHeader(text, 'the column "name" and others such as "longitude"');
  const value = table.records.map(({ values }) => values);
  return {
    value,
    notices: [...table.reader.notices, ...table.notices],
    explain: ({ index, field, problem }) => `${table.records[index].place()}: ${field}: ${problem}`,
  };
}

function withoutHeader(text: string, expected: string): Error {
  const start = text.search(/\S/);
  return invalidLine(
    lineAt(text, start),
    `expected a header with ${expected}, found ${quote(text.slice(start, start + 100).split("\n")[0])}`,
  );
}

/** In a list of links, a slip of the hand makes a new node. */
function lookalikes(names: Iterable<string>): string[] {
  const first = new Map<string, string>();
  const alike = new Set<string>();
  for (const name of names) {
    const folded = name
      .normalize("NFKC")
      .toLowerCase()
      .replaceAll(/[\s\p{Cf}]/gu, "");
    const other = first.get(folded);
    if (other === undefined) first.set(folded, name);
    else alike.add(other).add(name);
  }
  return noticeIf(alike.size, `these look alike, but are different nodes: ${listed(alike)}`);
}
