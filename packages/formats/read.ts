import type { NameIndex, RouteSpec, TopologySpec } from "#network";
import { decodeText } from "./decode-text.js";
import { within } from "./errors.js";
import { parseRoutes } from "./native/routes.js";
import { parseRules, type RuleSpec } from "./native/rules.js";
import type { ReadOptions } from "./options.js";
import { type DemandsFile, parseDemands, parseNodes, parseTopology, type TopologyFile } from "./parse.js";
import { readBytes } from "./read-bytes.js";

/** Reads and validates a topology in any known format. `nodeTable` is a CSV file that adds to its nodes. */
export async function readTopology(path: string, options: ReadOptions = {}, nodeTable?: string): Promise<TopologyFile> {
  const table =
    nodeTable === undefined
      ? undefined
      : await readWithNotices(nodeTable, options, (text) => parseNodes(text, options));
  const file = await readWithNotices(path, options, (text) => parseTopology(text, options, table?.nodes));
  return { ...file, notices: [...file.notices, ...(table?.notices.map((notice) => `${nodeTable}: ${notice}`) ?? [])] };
}

/** Reads and validates demands in any known format. `nodes` are in the topology's order, which REPETITA relies on. */
export function readDemands(
  path: string,
  nodes: NameIndex | undefined,
  options: ReadOptions = {},
  topology?: TopologySpec,
): Promise<DemandsFile> {
  return readWithNotices(path, options, (text) => parseDemands(text, nodes, options, topology));
}

/** Reads the routes of an earlier result. Their names are left unchecked, since the network may have changed. */
export function readRoutes(path: string): Promise<RouteSpec[]> {
  return read(path, (bytes) => parseRoutes(decodeText(bytes)));
}

export function readRules(path: string): Promise<RuleSpec[]> {
  return read(path, (bytes) => parseRules(decodeText(bytes)));
}

function readWithNotices<File extends { readonly notices: readonly string[] }>(
  path: string,
  { encoding }: ReadOptions,
  parse: (text: string) => File,
): Promise<File> {
  return read(path, (bytes) => {
    const guesses: string[] = [];
    const file = parse(decodeText(bytes, { encoding, onGuess: (notice) => guesses.push(notice) }));
    return { ...file, notices: [...guesses, ...file.notices] };
  });
}

async function read<Result>(path: string, parse: (bytes: Buffer) => Result): Promise<Result> {
  try {
    return parse(await readBytes(path));
  } catch (caught) {
    throw within(path, caught);
  }
}
