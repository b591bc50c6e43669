import { createHash } from "node:crypto";
import { PublishedSummary } from "#api";
import { hashedId, type Store } from "#runtime";

// Summaries are derived from the network, so a reader ignores another format and its agents publish anew.
const FORMAT_VERSION = 1;
const INDEXES = "area-indexes";
const SUMMARIES = "area-summaries";

/** The index's record of an area's latest published summary. It is stored as JSON, so its keys must not change. */
export interface SummaryVersion {
  /** The digest of the area's topology, which the agent read at `revision`. */
  readonly input: string;
  readonly revision: number;
  /** The digest of the summary. */
  readonly digest: string;
  /** Counts the area's different summaries. */
  readonly version: number;
  readonly bytes: number;
}

export type SummaryIndex = ReadonlyMap<number, SummaryVersion>;

/**
 * Where one network's agents publish: a summary for each area, and an index that says which topology each holds for.
 * A write never replaces that of a later revision, and a reader checks digests, so order and repeats do not matter.
 */
export class SummaryStore {
  readonly id: string;
  private readonly store: Store;

  constructor(store: Store, network: string, incarnation: string) {
    this.store = store;
    this.id = hashedId(`${network}\n${incarnation}`);
  }

  changes(signal: AbortSignal): AsyncIterable<unknown> {
    return this.store.changes(`${INDEXES}/${this.id}`, signal);
  }

  async index(): Promise<SummaryIndex> {
    return decodeIndex((await this.store.get(`${INDEXES}/${this.id}`))?.value);
  }

  /** Undefined unless the store holds the summary with this digest. */
  async summary(area: number, digest: string): Promise<Uint8Array | undefined> {
    const { summary } = decodeSummary((await this.store.get(this.keyOf(area)))?.value) ?? {};
    return summary && summaryDigest(summary) === digest ? summary : undefined;
  }

  /** Writes only if the summary differs from the stored one. Resolves to its version. */
  async publish(area: number, revision: number, summary: Uint8Array): Promise<number> {
    for (;;) {
      const entry = await this.store.get(this.keyOf(area));
      const stored = decodeSummary(entry?.value);
      if (stored && (stored.revision > revision || Buffer.compare(stored.summary, summary) === 0))
        return stored.version;
      const version = (stored?.version ?? 0) + 1;
      const value = PublishedSummary.encode({ formatVersion: FORMAT_VERSION, version, revision, summary }).finish();
      const isWritten = await this.store.compareAndSet(this.keyOf(area), entry?.version, value);
      if (isWritten) return version;
    }
  }

  /**
   * Records published summaries. It also deletes those of areas not in `areas`, unless they are of `revision` or later.
   */
  async updateIndex(versions: SummaryIndex, areas: ReadonlyMap<number, unknown>, revision: number): Promise<void> {
    const key = `${INDEXES}/${this.id}`;
    for (;;) {
      const entry = await this.store.get(key);
      const index = new Map(decodeIndex(entry?.value));
      for (const [area, published] of versions)
        if (published.revision >= (index.get(area)?.revision ?? 0)) index.set(area, published);
      const gone = [...index].filter(([area, published]) => !areas.has(area) && published.revision < revision);
      for (const [area] of gone) index.delete(area);
      const value = Buffer.from(JSON.stringify({ formatVersion: FORMAT_VERSION, areas: [...index] }));
      if (entry && value.equals(entry.value)) return;
      const isWritten = await this.store.compareAndSet(key, entry?.version, value);
      if (!isWritten) continue;
      for (const [area] of gone) await this.store.delete(this.keyOf(area));
      return;
    }
  }

  private keyOf(area: number): string {
    return `${SUMMARIES}/${this.id}-${area}`;
  }
}

/**
 * Deletes what was published for networks that are gone. Indexes go last: agents watch them, and so publish again if
 * their summaries were deleted in error.
 */
export async function deleteOrphanedSummaries(store: Store, isKept: (id: string) => boolean): Promise<void> {
  for (const collection of [SUMMARIES, INDEXES]) {
    for (const key of await store.list(collection))
      if (!isKept(key.split("/")[1].split("-")[0])) await store.delete(key);
  }
}

export function summaryDigest(summary: Uint8Array): string {
  return createHash("sha256").update(summary).digest("base64url").slice(0, 22);
}

function decodeIndex(value: Uint8Array | undefined): SummaryIndex {
  const { formatVersion, areas } = value
    ? JSON.parse(new TextDecoder().decode(value))
    : { formatVersion: 0, areas: [] };
  return new Map(formatVersion === FORMAT_VERSION ? areas : []);
}

function decodeSummary(value: Uint8Array | undefined): PublishedSummary | undefined {
  const stored = value && PublishedSummary.decode(value);
  return stored?.formatVersion === FORMAT_VERSION ? stored : undefined;
}
