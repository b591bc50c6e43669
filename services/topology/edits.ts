import type { Demand, Topology, UpdateDemandSetRequest, UpdateNetworkRequest } from "#api";
import { checkDemandChanges, checkLinkChanges, EntryError, NameIndex, quote, SrteError } from "#network";
import { mergePatches, type Patch, patched } from "./history.js";

export function withPatches<Entry extends Patch>(entries: Entry[], patches: readonly Patch[]): Entry[] {
  const byName = new Map(mergePatches(patches).map((patch) => [patch.name, patch]));
  if (byName.size === 0) return entries;
  return entries.map((entry) => {
    const patch = byName.get(entry.name);
    return patch ? patched(entry, patch) : entry;
  });
}

export function editTopology({ nodes, links }: Topology, request: UpdateNetworkRequest): Topology {
  const edited = edit(links, "link", "removeLinks", request.removeLinks, request.putLinks);
  checkLinkChanges(namesOf(edited), request.changes);
  return {
    nodes: edit(nodes, "node", "removeNodes", request.removeNodes, request.putNodes),
    links: withPatches(edited, request.changes),
  };
}

export function editDemands(demands: Demand[], request: UpdateDemandSetRequest): Demand[] {
  const edited = edit(demands, "demand", "removeDemands", request.removeDemands, request.putDemands);
  checkDemandChanges(namesOf(edited), request.changes);
  return withPatches(edited, request.changes);
}

/** Runs the validation of an edited whole. A position in it means nothing to the user, so errors get the name. */
export function withEntryNames<Result>(
  lists: Readonly<Record<string, readonly Patch[]>>,
  validate: () => Result,
): Result {
  try {
    return validate();
  } catch (caught) {
    if (!(caught instanceof EntryError)) throw caught;
    const entry = `${caught.list.slice(0, -1)} ${quote(lists[caught.list][caught.index].name)}`;
    throw new SrteError("INVALID_ARGUMENT", `after this update, ${entry}: ${caught.key}: ${caught.problem}`);
  }
}

/** An entry that is replaced keeps its place. */
function edit<Entry extends Patch>(
  entries: Entry[],
  kind: string,
  field: string,
  removed: string[],
  put: Entry[],
): Entry[] {
  if (removed.length + put.length === 0) return entries;
  const names = namesOf(entries);
  const byName = new Map(entries.map((entry) => [entry.name, entry]));
  for (const [at, name] of removed.entries()) byName.delete(names.names[names.require(`${field}[${at}]`, kind, name)]);
  for (const entry of put) byName.set(entry.name, entry);
  return [...byName.values()];
}

function namesOf(entries: readonly Patch[]): NameIndex {
  return NameIndex.trusted(entries.map(({ name }) => name));
}
