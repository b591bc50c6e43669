import type { DemandSpec, NameIndex } from "#network";
import { listed, noticeIf } from "./notices.js";

/** A key that is equal for names that differ only in letter case, spaces, a final stop or the form of their accents. */
export function normalized(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replaceAll(/[\s\p{Cf}]|\.$/gu, "");
}

/** A notice about names that look alike, since a typo in a list of links makes a new node. */
export function lookalikes(names: Iterable<string>): string[] {
  const first = new Map<string, string>();
  const alike = new Set<string>();
  for (const name of names) {
    const other = first.get(normalized(name));
    if (other === undefined) first.set(normalized(name), name);
    else alike.add(other).add(name);
  }
  return noticeIf(alike.size, `these look alike, but are different nodes: ${listed(alike)}`);
}

/** Takes an unknown name for the one node that it looks like, if there is just one. */
export function matchLookalikeNodes(
  demands: readonly DemandSpec[],
  nodes: NameIndex,
): { value: readonly DemandSpec[]; notices: string[] } {
  const isKnown = (name: string) => nodes.find(name) !== undefined;
  if (demands.every(({ from, to }) => isKnown(from) && isKnown(to))) return { value: demands, notices: [] };
  const owners = new Map<string, string | undefined>();
  for (const name of nodes.names) owners.set(normalized(name), owners.has(normalized(name)) ? undefined : name);
  const changed = new Set<string>();
  const spell = (name: string) => {
    const owner = isKnown(name) ? undefined : owners.get(normalized(name));
    if (owner !== undefined) changed.add(name);
    return owner ?? name;
  };
  const value = demands.map((demand) => ({ ...demand, from: spell(demand.from), to: spell(demand.to) }));
  return { value, notices: noticeIf(changed.size, `taken for the nodes that they look like: ${listed(changed)}`) };
}
