import { type NodeSpec, quote } from "#network";
import { assemble, assembleDemands, type NodeEntry } from "../assembly.js";
import { demandEntry } from "../columns/demand-values.js";
import { DEMAND_FIELDS, LINK_FIELDS, NODE_FIELDS } from "../columns/fields.js";
import { linkEntry } from "../columns/link-values.js";
import { invalidLine, lineAt } from "../errors.js";
import type { Format, Parsed } from "../format.js";
import { lookalikes, matchLookalikeNodes } from "../lookalikes.js";
import type { ReadOptions } from "../options.js";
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
    const parsed = table
      ? assembleDemands(
          table.records.map(({ values, place }) => demandEntry(values, place)),
          [...table.reader.notices, ...table.notices],
        )
      : readMatrix(text, nodes, options);
    if (!parsed) throw withoutHeader(text, 'the columns "from", "to" and "bandwidth", or the nodes of a matrix');
    const { value, notices } = nodes ? matchLookalikeNodes(parsed.value, nodes) : { ...parsed, notices: [] };
    return { ...parsed, value, notices: [...(parsed.notices ?? []), ...notices] };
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
  const json = text.slice(0, 10_000).search(/^\s*\{\s*"/m);
  if (json >= 0) return invalidLine(lineAt(text, json), "JSON starts here; remove the text before and after it");
  const start = text.search(/\S/);
  return invalidLine(
    lineAt(text, start),
    `expected a header with ${expected}, found ${quote(text.slice(start, start + 100).split("\n")[0])}`,
  );
}
