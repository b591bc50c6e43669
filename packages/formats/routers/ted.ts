import { assemble, type LinkEntry, type NodeEntry } from "../assembly.js";
import type { Draft, Parsed } from "../format.js";
import { counted, listed, noticeIf } from "../notices.js";

export interface Adjacency extends Omit<LinkEntry, "ways" | "name" | "to"> {
  /** Undefined for one that leaves the network. */
  readonly to: string | undefined;
  /** Of its own end and of the far one. */
  readonly address: string | undefined;
  readonly remoteAddress: string | undefined;
}

export interface TedDraft extends Parsed<Draft> {
  /** Links that only one of their ends reports, as while the IGP is still flooding. */
  readonly oneWay: readonly string[];
}

/** A router's traffic-engineering database. A link is named with its address, so that its name outlasts its neighbours. */
export function draftOfTed(
  nodes: readonly NodeEntry[],
  all: readonly Adjacency[],
  notices: readonly string[],
): TedDraft {
  const names = new Map(nodes.map(({ id, name }) => [id, name || id]));
  const inside = all.filter(({ from, to }) => names.has(from) && to !== undefined && names.has(to));
  const between = byEnds(inside);
  const oneWay: string[] = [];
  let borrowed = 0;
  const links = inside.map(({ address, remoteAddress, to = "", ...values }): LinkEntry => {
    const name = `${names.get(values.from)}-${names.get(to)}${address ? `/${address}` : ""}`;
    const back = between.get(pairKey(to, values.from)) ?? [];
    const isReverse = (other: Adjacency) =>
      (remoteAddress && other.address === remoteAddress) || (address && other.remoteAddress === address);
    const reverse = back.slice(0, 64).find(isReverse) ?? back[0];
    if (!reverse) oneWay.push(name);
    const lacks = (["delayUs", "capacityMbps"] as const).filter(
      (field) => values[field] === undefined && reverse?.[field] !== undefined,
    );
    if (lacks.length > 0) borrowed++;
    return { ...values, ...Object.fromEntries(lacks.map((field) => [field, reverse[field]])), name, to, ways: "one" };
  });
  const outside = all.length - inside.length;
  const parsed = assemble(nodes, links, [
    ...notices,
    ...noticeIf(borrowed, `the delay or capacity of ${counted(borrowed, "link")} is that of the other direction`),
    ...noticeIf(oneWay.length, `links that go one way only, so the dump may be incomplete: ${listed(oneWay)}`),
    ...noticeIf(outside, `${counted(outside, "edge")} without a known router at both ends left out`),
  ]);
  return { ...parsed, oneWay };
}

export function pairKey(from: string, to: string | undefined): string {
  return JSON.stringify([from, to]);
}

export function byEnds(adjacencies: readonly Adjacency[]): Map<string, Adjacency[]> {
  const groups = new Map<string, Adjacency[]>();
  for (const each of adjacencies)
    if (!groups.get(pairKey(each.from, each.to))?.push(each)) groups.set(pairKey(each.from, each.to), [each]);
  return groups;
}

export function isIpv4(address: string | undefined): address is string {
  return /^\d+\.\d+\.\d+\.\d+$/.test(address ?? "");
}
