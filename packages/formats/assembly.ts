import { checkCount, type DemandSpec, type EntryError, type NodeSpec, quote } from "#network";
import { invalid } from "./errors.js";
import type { Draft, DraftLink, Parsed } from "./format.js";
import { counted, listed, noticeIf } from "./notices.js";
import { UniqueNames } from "./unique-names.js";

/** Says where an entry stands, such as "line 12". It is only called for an error. */
export type Place = () => string;

export interface NodeEntry extends Partial<NodeSpec> {
  /** How links refer to the node. It is also the node's name, if the file gives none. */
  readonly id: string;
  readonly place: Place;
}

export interface LinkEntry extends Partial<DraftLink> {
  /** The ids of its nodes. */
  readonly from: string;
  readonly to: string;
  /** "unless-reversed" goes both ways if no other entry is its reverse. */
  readonly ways: "one" | "both" | "unless-reversed";
  readonly place: Place;
}

export interface DemandEntry extends Omit<DemandSpec, "name"> {
  readonly name?: string | undefined;
  readonly place: Place;
}

/** Gives each node a unique name. `names` is by id, in the order given. */
export function nameNodes(nodes: readonly NodeEntry[]): { names: Map<string, string>; notices: string[] } {
  const uniqueNames = new UniqueNames(nodes.map(({ id, name }) => name || id));
  const names = new Map<string, string>();
  for (const { id, name, place } of nodes) {
    if (names.has(id)) throw invalid(`${place()}: there are two nodes with the id ${quote(id)}`);
    names.set(id, uniqueNames.given(name || id));
  }
  return { names, notices: renamed("node", uniqueNames) };
}

/** Names every node and link, and makes two links of each that goes both ways. */
export function assemble(
  nodes: readonly NodeEntry[],
  entries: readonly LinkEntry[],
  notices: readonly string[] = [],
): Parsed<Draft> {
  checkCount("nodes", nodes.length);
  checkCount("links", entries.length);
  const { names, notices: aboutNames } = nameNodes(nodes);
  const nameOf = (id: string, place: Place) => {
    const name = names.get(id);
    if (name === undefined) throw invalid(`${place()}: there is no node with the id ${quote(id)}`);
    return name;
  };
  const alone = withoutReverse(entries);
  const uniqueNames = new UniqueNames(entries.flatMap(({ name }) => name ?? []));
  const links: DraftLink[] = [];
  const places: Place[] = [];
  let mirrored = 0;
  for (const entry of entries) {
    const { name, ways, place, ...values } = entry;
    const from = nameOf(entry.from, place);
    const to = nameOf(entry.to, place);
    links.push({ name: name ? uniqueNames.given(name) : uniqueNames.invented(`${from}-${to}`), ...values, from, to });
    places.push(place);
    if (ways === "one" || from === to || (ways === "unless-reversed" && !alone.has(entry))) continue;
    // An Adj-SID is local to the router that advertises it, so the reverse link does not get it.
    const { adjacencyLabel: _, ...shared } = values;
    links.push({
      name: uniqueNames.invented(name ? `${name}:reverse` : `${to}-${from}`),
      ...shared,
      from: to,
      to: from,
    });
    places.push(place);
    if (ways === "unless-reversed") mirrored++;
  }
  const isPlane = nodes.some(({ longitude = 0, latitude = 0 }) => Math.abs(longitude) > 180 || Math.abs(latitude) > 90);
  const specs = nodes.map(({ id, place, longitude, latitude, name: _, ...values }) => ({
    name: nameOf(id, place),
    ...(!isPlane && longitude !== undefined && latitude !== undefined && { longitude, latitude }),
    ...values,
  }));
  return {
    value: { nodes: specs, links },
    notices: [
      ...noticeIf(mirrored, `${counted(mirrored, "link")} without a reverse row taken to go both ways (--directed)`),
      ...aboutNames,
      ...renamed("link", uniqueNames),
      ...notices,
      ...noticeIf(isPlane, "some coordinates are off the globe, so none is kept"),
    ],
    explain: (error) => explained((error.list === "nodes" ? nodes[error.index].place : places[error.index])(), error),
  };
}

export function assembleDemands(
  entries: readonly DemandEntry[],
  notices: readonly string[] = [],
): Parsed<DemandSpec[]> {
  checkCount("demands", entries.length);
  const uniqueNames = new UniqueNames(entries.flatMap(({ name }) => name ?? []));
  const value = entries.map(({ name, place: _, ...values }) => ({
    name: name ? uniqueNames.given(name) : uniqueNames.invented(`${values.from}-${values.to}`),
    ...values,
  }));
  return {
    value,
    notices: [
      ...renamed("demand", uniqueNames),
      ...notices,
      ...noticeIf(value.length === 0, "the file has no demands"),
    ],
    explain: (error) => explained(entries[error.index].place(), error),
  };
}

/** The entries that have no reverse. Between two nodes, the nth entry one way pairs with the nth the other way. */
function withoutReverse(entries: readonly LinkEntry[]): Set<LinkEntry> {
  if (!entries.some(({ ways }) => ways === "unless-reversed")) return new Set();
  const unmatched = new Map<string, number>();
  const key = (from: string, to: string) => `${from.length} ${from}${to}`;
  for (const { from, to } of entries) unmatched.set(key(to, from), (unmatched.get(key(to, from)) ?? 0) + 1);
  return new Set(
    entries.filter(({ from, to }) => {
      const reverses = unmatched.get(key(from, to)) ?? 0;
      unmatched.set(key(from, to), reverses - 1);
      return reverses <= 0;
    }),
  );
}

function renamed(kind: string, { repeated }: UniqueNames): string[] {
  return noticeIf(repeated.size, `repeated ${kind} names get #2, #3 and so on: ${listed(repeated)}`);
}

function explained(place: string, { key, problem }: EntryError): string {
  // A table's column is named for the innermost field, as "excludeLinks" is for "rules.constraints.excludeLinks[2]".
  const field = key.replace(/^rules\.(?:constraints\.)?(\w+).*/, "$1");
  return `${place}: ${field}: ${problem}${field === "cost" ? "; --cost-from replaces the costs" : ""}`;
}
