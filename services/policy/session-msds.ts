import { PolicyRow } from "#api";
import type { Network } from "#network";
import { type EditedRows, MSDS_KEY, type Rows } from "./policy-table.js";

/** By head-end: the MSD that its last session announced, where that is below the stored network's. */
export function sessionMsdsIn(rows: Pick<Rows, "get">): Map<string, number> {
  return new Map(rows.get(MSDS_KEY)?.sessionMsds.map(({ headEnd, msd }) => [headEnd, msd]));
}

/** What the table lacks of the sessions' `msds`. Infinity stands for an entry that must go. */
export function changedMsds(rows: Rows, network: Network, msds: Iterable<[string, number]>): Map<string, number> {
  const stored = sessionMsdsIn(rows);
  const changed = new Map<string, number>();
  for (const [headEnd, msd] of msds) {
    const node = network.nodes.find(headEnd);
    const limit = node !== undefined && msd < network.msd[node] ? msd : Infinity;
    if (limit !== (stored.get(headEnd) ?? Infinity)) changed.set(headEnd, limit);
  }
  return changed;
}

export function storeMsds(rows: EditedRows, changed: ReadonlyMap<string, number>): void {
  if (changed.size === 0) return;
  const sessionMsds = [...new Map([...sessionMsdsIn(rows), ...changed])]
    .filter(([, msd]) => msd < Infinity)
    .map(([headEnd, msd]) => ({ headEnd, msd }));
  rows.set(MSDS_KEY, sessionMsds.length > 0 ? PolicyRow.fromPartial({ sessionMsds }) : undefined);
}
