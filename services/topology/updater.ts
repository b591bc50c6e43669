import { setTimeout as sleep } from "node:timers/promises";
import { abortError, type Call } from "#api";
import { SrteError } from "#network";
import { KeyedQueue, SizedCache } from "#runtime";
import type { Patched } from "./catalog.js";
import { EntryIndex } from "./entry-index.js";
import { appended, type Draft, mergePatches, newestOf, type Patch, patchesAt } from "./history.js";
import type { NetworkRecord } from "./network-record.js";
import type { Repository } from "./repository.js";
import type { Series } from "./series.js";
import type { Entries } from "./tasks.js";

/** An update of up to this many entries is kept in the record, until this many differ from the stored content. */
const MAX_CHANGES = 256;
const MAX_PATCHES = 4_096;
const INDEX_BYTES = 256 * 2 ** 20;
const BYTES_PER_NAME = 100;

export interface Update<Summary> {
  readonly series: Series<Summary>;
  /** 0 for any. */
  readonly expectedRevision: number;
  /** Undefined if the update also adds or removes, or is too large to decode on the main thread. */
  readonly changes: readonly Patch[] | undefined;
  listEntries(content: Uint8Array): Promise<Entries>;
  /** Checks `changes` against the newest revision, and returns the summary after them. */
  check(index: EntryIndex, before: Summary): Summary;
  /** Works out the whole new content. */
  rewrite(newest: Patched): Promise<{ readonly content: Uint8Array; readonly summary: Summary }>;
}

/** The next revision, and the record that it was worked out on. */
interface Prepared<Summary> extends Omit<Draft<Summary>, "content"> {
  readonly base: NetworkRecord;
  /** Undefined if the revision shares the content of the one before. */
  readonly content: Uint8Array | undefined;
}

class ConcurrentUpdate extends Error {}

/** Makes a revision from the one before. A small change costs the same however many came before it. */
export class Updater {
  private readonly repository: Repository;
  private readonly queue = new KeyedQueue();
  /** By content key. */
  private readonly indexes = new SizedCache<EntryIndex>(INDEX_BYTES);

  constructor(repository: Repository) {
    this.repository = repository;
  }

  /** Resolves to the new revision. */
  run<Summary>(update: Update<Summary>, call: Call): Promise<number> {
    const { network, owner } = update.series;
    return this.queue.run(`${network}\n${owner}`, async () => {
      for (let tries = 0; ; tries++) {
        if (call.signal?.aborted) throw abortError(call.signal);
        try {
          const prepared = await this.repository.withCachedRecord(network, (record) => this.prepare(update, record));
          return await this.commit(update.series, prepared, call);
        } catch (caught) {
          if (!(caught instanceof ConcurrentUpdate)) throw caught;
        }
        // Another replica came first. A random pause keeps it from winning every time.
        await sleep(Math.random() * Math.min(tries, 20));
      }
    });
  }

  private async prepare<Summary>(update: Update<Summary>, base: NetworkRecord): Promise<Prepared<Summary>> {
    const { series, expectedRevision } = update;
    const history = series.of(base);
    const newest = newestOf(history);
    if (expectedRevision > 0 && expectedRevision !== newest.revision) {
      throw new SrteError("ABORTED", `${series.owner} is at revision ${newest.revision}, not ${expectedRevision}`);
    }
    const readContent = async () => {
      const pick = (record: NetworkRecord) => ({ key: newestOf(unchanged(series, base, record)).content });
      return (await this.repository.readContent(series.network, pick)).content;
    };
    const changes = update.changes && update.changes.length <= MAX_CHANGES ? mergePatches(update.changes) : undefined;
    if (changes) {
      const index = this.indexes.get(newest.content) ?? new EntryIndex(await update.listEntries(await readContent()));
      this.indexes.set(newest.content, index, BYTES_PER_NAME * (1 + index.names.names.length));
      index.advanceTo(history);
      if (index.patchedCount + changes.length <= MAX_PATCHES) {
        return { base, content: undefined, summary: update.check(index, newest.summary), changes };
      }
    }
    const stored = { revision: newest.revision, content: await readContent(), patches: patchesAt(history, newest) };
    return { base, changes, ...(await update.rewrite(stored)) };
  }

  private async commit<Summary>(series: Series<Summary>, prepared: Prepared<Summary>, call: Call): Promise<number> {
    const { repository } = this;
    const { base, content, summary, changes } = prepared;
    const change = (record: NetworkRecord, key = newestOf(series.of(base)).content) =>
      series.replaced(
        record,
        appended(unchanged(series, base, record), { content: key, summary, changes }, repository.keep),
      );
    const stored = await (content
      ? repository.add(series.network, content, change, call)
      : repository.update(series.network, change, call));
    return series.of(stored).lastRevision;
  }
}

/** The history in `record`, provided that its newest revision is still that of `base`. */
function unchanged<Summary>(series: Series<Summary>, base: NetworkRecord, record: NetworkRecord) {
  const history = series.of(record);
  const then = newestOf(series.of(base));
  const now = newestOf(history);
  const isSame = now.revision === then.revision && now.storedAt === then.storedAt && now.content === then.content;
  if (!isSame || record.incarnation !== base.incarnation) throw new ConcurrentUpdate();
  return history;
}
