import { SrteError } from "#network";

/** New values for some fields of the link or demand that it names. Applying it twice changes nothing more. */
export interface Patch {
  readonly name: string;
}

/** Its content is the stored one, with the patches of every revision up to it that has the same content. */
export interface Revision<Summary> {
  readonly revision: number;
  /** A store key. */
  readonly content: string;
  /** In ISO 8601. */
  readonly storedAt: string;
  readonly summary: Summary;
  /** How it differs from the revision before, where that is known and small. */
  readonly changes?: readonly Patch[] | undefined;
}

export interface History<Summary> {
  /** Outlives a deletion, so that a put never uses a number again. */
  readonly lastRevision: number;
  /** Oldest first; empty once deleted. */
  readonly revisions: readonly Revision<Summary>[];
  /** The patches of pruned revisions that had the oldest one's content. Oldest first, and perhaps several for a name. */
  readonly carried?: readonly Patch[] | undefined;
  readonly reusedUpTo?: ReusedUpTo;
}

/**
 * An import keeps its own numbers, though a deleted network of the same name may have used them. This is the highest
 * number that such a network gave out. A reader that resumes from a number up to it may hold the other network's data,
 * so it gets the whole state instead of changes.
 */
export type ReusedUpTo = number | undefined;

export function mayBeReused({ reusedUpTo = 0 }: { readonly reusedUpTo?: ReusedUpTo }, known: number): boolean {
  return known > 0 && known <= reusedUpTo;
}

/** Carried patches are merged each time that their count passes a multiple of this, which keeps pruning cheap. */
const MERGE_EVERY = 1_024;

export type Draft<Summary> = Pick<Revision<Summary>, "content" | "summary" | "changes">;

/** Adds a revision, and prunes all but the newest `keep`. */
export function appended<Summary, Past extends History<Summary>>(
  history: Past,
  draft: Draft<Summary>,
  keep: number,
): Past {
  const revision = history.lastRevision + 1;
  const all = history.revisions.concat({ revision, storedAt: new Date().toISOString(), ...draft });
  const pruned = all.splice(0, all.length - keep);
  return { ...history, lastRevision: revision, revisions: all, carried: carriedPast(history, pruned, all[0].content) };
}

function carriedPast(history: History<unknown>, pruned: readonly Revision<unknown>[], content: string) {
  if (pruned.length === 0) return history.carried;
  const earlier = pruned[0].content === content ? (history.carried ?? []) : [];
  const carried = earlier.concat(pruned.flatMap((each) => (each.content === content ? (each.changes ?? []) : [])));
  const isMergeDue = Math.floor(carried.length / MERGE_EVERY) > Math.floor(earlier.length / MERGE_EVERY);
  return isMergeDue ? mergePatches(carried) : carried;
}

export function emptied<Past extends History<unknown>>(history: Past): Past {
  return { ...history, revisions: [], carried: undefined };
}

/** Without the revisions that have one of these contents. */
export function withoutRevisionsOf<Past extends History<unknown>>(history: Past, contents: ReadonlySet<string>): Past {
  const isDropped = (at: number) => at >= 0 && contents.has(history.revisions[at]?.content);
  const revisions = history.revisions.flatMap((revision, at) => {
    if (isDropped(at)) return [];
    // Its changes are relative to a revision that is gone. It is the first of its content, which already has them.
    return isDropped(at - 1) ? { ...revision, changes: undefined } : revision;
  });
  return { ...history, revisions, carried: isDropped(0) ? undefined : history.carried };
}

/** The history must not be empty. */
export function newestOf<Summary>({ revisions }: History<Summary>): Revision<Summary> {
  return revisions[revisions.length - 1];
}

/** 0 means the newest. `owner` names the history in the error. */
export function pickRevision<Summary>(history: History<Summary>, wanted: number, owner: string): Revision<Summary> {
  const found = history.revisions.findLast(({ revision }) => wanted === 0 || revision === wanted);
  if (found) return found;
  const range = `its oldest is ${history.revisions[0].revision} and its newest is ${newestOf(history).revision}`;
  throw new SrteError("NOT_FOUND", `${owner} has no revision ${wanted}; ${range}`);
}

/** What turns the stored content into this revision. */
export function patchesAt(history: History<unknown>, revision: Revision<unknown>): Patch[] {
  return mergePatches(unmergedAt(history, revision));
}

/** The same patches, oldest first, and perhaps several for a name. */
export function unmergedAt(history: History<unknown>, { revision, content }: Revision<unknown>): Patch[] {
  const { revisions, carried = [] } = history;
  const patches = revisions[0].content === content ? [...carried] : [];
  for (const each of revisions) {
    if (each.content === content && each.revision <= revision) patches.push(...(each.changes ?? []));
  }
  return patches;
}

/** The revisions after `known`, or undefined if that is neither kept nor the one just before the oldest. */
export function revisionsAfter<Summary>(
  { revisions }: History<Summary>,
  known: number,
): Revision<Summary>[] | undefined {
  const last = revisions.findLastIndex(({ revision }) => revision <= known);
  const isKnown = revisions[last]?.revision === known || (known > 0 && revisions[last + 1]?.revision === known + 1);
  return isKnown ? revisions.slice(last + 1) : undefined;
}

/** One for each name. A later value wins, and a field that is undefined sets nothing. */
export function mergePatches<Change extends Patch>(patches: readonly Change[]): Change[] {
  const merged = new Map<string, Change>();
  for (const patch of patches) {
    const earlier = merged.get(patch.name);
    merged.set(patch.name, earlier ? patched(earlier, patch) : patch);
  }
  return [...merged.values()];
}

export function patched<Entry extends Patch>(entry: Entry, patch: Patch): Entry {
  const result = { ...entry };
  for (const field of Object.keys(patch) as (keyof Patch)[])
    if (patch[field] !== undefined) (result as Record<keyof Patch, unknown>)[field] = patch[field];
  return result;
}
