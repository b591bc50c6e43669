import { setTimeout as sleep } from "node:timers/promises";
import { abortError, type Call } from "#api";
import { SrteError } from "#network";
import { KeyedQueue } from "#runtime";
import type { Catalog, Patched } from "./catalog.js";
import { appended, type Draft, type History, mergePatches, newestOf, type Patch, unmergedAt } from "./history.js";
import type { NetworkRecord } from "./network-record.js";
import type { Repository } from "./repository.js";
import type { Series } from "./series.js";

/** An update of up to this many entries is kept in the record, until this many differ from the stored content. */
const MAX_CHANGES = 256;
const MAX_PATCHES = 4_096;

export interface Update<Summary> {
  readonly series: Series<Summary>;
  /** 0 for any. */
  readonly expectedRevision: number;
  /** Undefined if the update also adds or removes, or is too large to decode on the main thread. */
  readonly changes: readonly Patch[] | undefined;
  /** Checks `changes` against the newest revision, and returns the summary after them. */
  check(history: History<Summary>): Promise<Summary>;
  /** Works out the whole new content. */
  rewrite(newest: Patched): Promise<{ readonly content: Uint8Array; readonly summary: Summary }>;
}

class Overtaken extends Error {}

/** Makes a revision from the one before. A small change costs the same in a network of any size. */
export class Updater {
  private readonly repository: Repository;
  private readonly catalog: Catalog;
  private readonly turns = new KeyedQueue();

  constructor(repository: Repository, catalog: Catalog) {
    this.repository = repository;
    this.catalog = catalog;
  }

  /** Resolves to the new revision. */
  run<Summary>(update: Update<Summary>, call: Call): Promise<number> {
    return this.turns.run(`${update.series.network}\n${update.series.owner}`, async () => {
      for (let tries = 0; ; tries++) {
        if (call.signal?.aborted) throw abortError(call.signal);
        try {
          return await this.attempt(update);
        } catch (caught) {
          if (!(caught instanceof Overtaken)) throw caught;
        }
        // Another replica came first. A random pause keeps it from winning every time.
        await sleep(Math.random() * Math.min(tries, 20));
      }
    });
  }

  private async attempt<Summary>(update: Update<Summary>): Promise<number> {
    const { repository } = this;
    const { series, expectedRevision } = update;
    const before = await repository.read(series.network);
    const history = series.of(before);
    const base = newestOf(history);
    if (expectedRevision > 0 && expectedRevision !== base.revision) {
      throw new SrteError("ABORTED", `${series.owner} is at revision ${base.revision}, not ${expectedRevision}`);
    }
    const commit = (record: NetworkRecord, draft: Draft<Summary>): NetworkRecord => {
      const present = series.of(record);
      if (newestOf(present).revision !== base.revision || record.incarnation !== before.incarnation)
        throw new Overtaken();
      return series.replaced(record, appended(present, draft, repository.keep));
    };

    const changes = update.changes && update.changes.length <= MAX_CHANGES ? mergePatches(update.changes) : undefined;
    if (changes && new Set(unmergedAt(history, base).map(({ name }) => name)).size + changes.length <= MAX_PATCHES) {
      const draft = { content: base.content, summary: await update.check(history), changes };
      return series.of(await repository.update(series.network, (record) => commit(record, draft))).lastRevision;
    }
    const { content, summary } = await update.rewrite(await this.catalog.get(series, base.revision));
    const stored = await repository.add(series.network, content, (record, key) =>
      commit(record, { content: key, summary, changes }),
    );
    return series.of(stored).lastRevision;
  }
}
