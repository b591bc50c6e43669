import type { DemandChange } from "#api";
import { NameIndex } from "#network";
import { type History, newestOf, type Patch, type Revision, unmergedAt } from "./history.js";
import type { Entries } from "./tasks.js";

/**
 * The links or demands of one content, kept in step with its revisions. It lets a small update be checked without the
 * content, and without going through the updates before it.
 */
export class EntryIndex {
  readonly names: NameIndex;
  private readonly storedMbps: Float64Array;
  private ratesMbps: Float64Array;
  private readonly patched = new Set<string>();
  /** The revision that `ratesMbps` and `patched` are for. */
  private applied: Revision<unknown> | undefined;

  constructor({ names, bandwidthMbps }: Entries) {
    this.names = NameIndex.trusted(names);
    this.storedMbps = bandwidthMbps;
    this.ratesMbps = bandwidthMbps;
  }

  /** How many entries differ from the content. */
  get patchedCount(): number {
    return this.patched.size;
  }

  /** The history's newest revision must have this content. */
  advanceTo(history: History<unknown>): void {
    const newest = newestOf(history);
    // By identity, since a store that was restored from a copy uses its numbers again.
    const appliedAt = this.applied ? history.revisions.lastIndexOf(this.applied) : -1;
    if (appliedAt < 0) {
      this.ratesMbps = this.storedMbps.slice();
      this.patched.clear();
    }
    const later = history.revisions.slice(appliedAt + 1);
    for (const patch of appliedAt < 0 ? unmergedAt(history, newest) : later.flatMap(({ changes = [] }) => changes)) {
      this.patched.add(patch.name);
      this.setRate(patch);
    }
    this.applied = newest;
  }

  /** The sum of all demands, if these changes were made. */
  totalAfter(changes: readonly DemandChange[]): number {
    const undo = changes.map(({ name }) => ({ name, bandwidthMbps: this.ratesMbps[this.positionOf(name)] }));
    for (const change of changes) this.setRate(change);
    const total = sumOf(this.ratesMbps);
    for (const change of undo) this.setRate(change);
    return total;
  }

  private setRate({ name, bandwidthMbps }: Patch & Pick<DemandChange, "bandwidthMbps">): void {
    if (bandwidthMbps !== undefined) this.ratesMbps[this.positionOf(name)] = bandwidthMbps;
  }

  private positionOf(demand: string): number {
    return this.names.require("changes", "demand", demand);
  }
}

/** Several times as quick as `reduce`. */
function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}
