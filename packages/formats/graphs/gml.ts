import { quote, SrteError } from "#network";
import { invalidLine, lineAt, withoutDemands } from "../errors.js";
import type { Format } from "../format.js";
import { draftOf } from "./attributed-graph.js";
import { decodeEntities } from "./entities.js";

interface Block {
  readonly key: string;
  readonly offset: number;
  readonly attributes: Map<string, string>;
  readonly children: Block[];
}

const MAX_DEPTH = 64;
const MAX_BLOCKS = 2_000_000;

export const gml: Format = {
  description: "GML",

  recognizes: (text) => /^(?:\s|#.*\n|\w+\s+(?:"[^"]*"|[\w.]+)\s)*graph\s*\[/i.test(text.slice(0, 10_000)),

  topology(text, options) {
    const graphs = parseBlocks(text).children.filter(({ key }) => key === "graph");
    if (graphs.length !== 1)
      throw invalidLine(lineAt(text, graphs[1]?.offset ?? 0), `expected one graph, found ${graphs.length}`);
    const [{ attributes: settings, children }] = graphs;
    const entries = (kind: string) =>
      children
        .filter(({ key }) => key === kind)
        .map(({ offset, attributes }) => {
          const need = (key: string) => {
            const value = attributes.get(key);
            if (value === undefined) throw invalidLine(lineAt(text, offset), `the ${kind} has no ${key}`);
            return value;
          };
          return { attributes, need, place: () => `line ${lineAt(text, offset)}` };
        });
    const isDirected = settings.get("directed") === "1";
    const nodes = entries("node").map((node) => ({ ...node, id: node.need("id") }));
    return draftOf(
      {
        nodes,
        edges: entries("edge").map((edge) => ({
          ...edge,
          from: edge.need("source"),
          to: edge.need("target"),
          isDirected,
        })),
      },
      options,
    );
  },

  demands: withoutDemands("GML"),
};

/** A key that is repeated makes a list, which NetworkX starts with a marker if it has one item. */
function setValue({ attributes }: Block, key: string, value: string): void {
  const before = attributes.get(key);
  attributes.set(key, before === undefined || before === "_networkx_list_start" ? value : `${before};${value}`);
}

function parseBlocks(text: string): Block {
  const open: Block[] = [{ key: "", offset: 0, attributes: new Map(), children: [] }];
  const fail = (offset: number, problem: string) => invalidLine(lineAt(text, offset), problem);
  let key: string | undefined;
  let blocks = 0;
  for (const { 0: token, index } of text.matchAll(/#[^\n]*|"[^"]*"?|[[\]]|[^\s[\]"]+/g)) {
    const block = open[open.length - 1];
    if (token[0] === "#") continue;
    if (key === undefined) {
      if (token === "]" && open.length > 1) open.pop();
      else if (/^[\p{L}_]/u.test(token)) key = token;
      else throw fail(index, `expected a key, found ${quote(token)}`);
      continue;
    }
    if (token === "]") throw fail(index, `${quote(key)} has no value`);
    if (token[0] === '"' && (token.length < 2 || !token.endsWith('"'))) throw fail(index, "a quote is not closed");
    if (token === "[") {
      if (open.length > MAX_DEPTH) throw fail(index, `blocks are nested over ${MAX_DEPTH} levels deep`);
      blocks++;
      if (blocks > MAX_BLOCKS)
        throw new SrteError("RESOURCE_EXHAUSTED", "the file is over the limit of 2 million blocks");
      open.push({ key: key.toLowerCase(), offset: index, attributes: new Map(), children: [] });
      block.children.push(open[open.length - 1]);
    } else if (block.attributes.has(key) && /^(?:id|source|target|label)$/.test(key) && open.length > 2)
      throw fail(index, `${quote(key)} appears twice`);
    const value = token[0] === '"' ? decodeEntities(token.slice(1, -1)).trim() : token;
    if (token !== "[" && open.length > 2) setValue(block, key, value);
    else block.attributes.set(key, token === "[" ? "" : value);
    key = undefined;
  }
  if (key !== undefined || open.length > 1)
    throw fail(text.trimEnd().length, "a block is not closed, so the file looks cut short");
  return open[0];
}
