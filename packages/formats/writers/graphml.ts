import type { TopologySpec } from "#network";
import { type Columns, LINK_COLUMNS, NODE_COLUMNS } from "./cells.js";

const TYPES: readonly [RegExp, string][] = [
  [/^(?:longitude|latitude|capacityMbps)$/, "double"],
  [/^(?:name|address|labelBlocks|riskGroups|affinities)$/, "string"],
  [/^down$/, "boolean"],
];

export function asGraphml({ nodes, links }: TopologySpec): string {
  const ids = new Map(nodes.map(({ name }, at) => [name, `n${at}`]));
  const keys = <Entry>(kind: string, columns: Columns<Entry>) =>
    Object.keys(columns).map((name) => {
      const type = TYPES.find(([pattern]) => pattern.test(name))?.[1] ?? "long";
      return `  <key id="${kind}-${name}" for="${kind}" attr.name="${name}" attr.type="${type}"/>`;
    });
  const data = <Entry>(kind: string, columns: Columns<Entry>, entry: Entry) =>
    Object.entries(columns)
      .flatMap(([name, cell]) =>
        cell(entry) === undefined ? [] : `<data key="${kind}-${name}">${escaped(`${cell(entry)}`)}</data>`,
      )
      .join("");
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ...keys("node", NODE_COLUMNS),
    ...keys("edge", LINK_COLUMNS),
    '  <graph edgedefault="directed">',
    ...nodes.map((node) => `    <node id="${ids.get(node.name)}">${data("node", NODE_COLUMNS, node)}</node>`),
    ...links.map(
      (link) =>
        `    <edge source="${ids.get(link.from)}" target="${ids.get(link.to)}">${data("edge", LINK_COLUMNS, link)}</edge>`,
    ),
    "  </graph>",
    "</graphml>\n",
  ].join("\n");
}

/** XML has no way to write most control characters. */
function escaped(text: string): string {
  return text.replace(/[&<>\p{Cc}\ufffe\uffff]/gu, (character) =>
    /[&<>\t\n\r\x7f-\x9f]/.test(character) ? `&#${character.charCodeAt(0)};` : "\ufffd",
  );
}
