import type { NameIndex } from "#network";
import { decodeText } from "./decode-text.js";
import { within } from "./errors.js";
import { parseRoutes, type RouteSpec } from "./native/routes.js";
import { parseRules, type RuleSpec } from "./native/rules.js";
import { type DemandsFile, parseDemands, parseTopology, type TopologyFile } from "./parse.js";
import { readBytes } from "./read-bytes.js";

/** Reads and validates a topology in any known format. */
export function readTopology(path: string): Promise<TopologyFile> {
  return read(path, parseTopology);
}

/** Reads and validates demands in any known format. `nodes` are in the topology's order, which REPETITA relies on. */
export function readDemands(path: string, nodes: NameIndex): Promise<DemandsFile> {
  return read(path, (text) => parseDemands(text, nodes));
}

/** Reads the routes of an earlier result. Their names are left unchecked, since the network may have changed. */
export function readRoutes(path: string): Promise<RouteSpec[]> {
  return read(path, parseRoutes);
}

export function readRules(path: string): Promise<RuleSpec[]> {
  return read(path, parseRules);
}

async function read<Result>(path: string, parse: (text: string) => Result): Promise<Result> {
  try {
    return parse(decodeText(await readBytes(path)));
  } catch (caught) {
    throw within(path, caught);
  }
}
