import { randomBytes, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SrteError } from "#network";
import { isOutOfRoom, type Log, type Problems, STORE_FULL, type Store } from "#runtime";

const RESERVED = "reserved";
const BLOCK_KEYS = [`${RESERVED}/1`, `${RESERVED}/2`, `${RESERVED}/3`];
const BLOCK_BYTES = 16 * 1024;
const PROBES = "probes";
/** A store counts as full until a write of the refused size fits again, or of this size. */
const MAX_PROBE_BYTES = 2 ** 20;
const IDLE_CHECK_MS = 30_000;
/** Another replica may take the freed room first, and a cluster is slow to count it. */
const FREEING_TRIES = 12;
const FREEING_PAUSE_MS = 50;

export type Deleted = "content" | "rows";

/**
 * Deleting a network is a write too, so some room is held back for it. This also reports when the store is full or
 * cannot be written, and notices when that has passed.
 */
export class ReservedSpace {
  private readonly store: Store;
  private readonly problems: Problems;
  private readonly log: Log;
  private probeBytes = 1;
  private checkDueAt = 0;
  /** How many change notices have come for the reserved blocks. */
  private notices = 0;
  /** The value of `notices` when every block was last seen in the store. While it stays, none can be missing. */
  private completeAt = -1;
  private deletionsInProgress = 0;

  constructor(store: Store, problems: Problems, log: Log) {
    this.store = store;
    this.problems = problems;
    this.log = log;
  }

  /** Lets `restore` know when any replica takes a block. It ends when the signal fires or the store closes. */
  async follow(signal: AbortSignal): Promise<void> {
    for await (const _ of this.store.changes(RESERVED, signal)) this.notices++;
  }

  /** Before a put, which must not take the room that a deletion has borrowed. */
  async restore(): Promise<void> {
    const { notices } = this;
    if (this.completeAt === notices) return;
    const held = await this.store.list(RESERVED);
    for (const key of BLOCK_KEYS.filter((each) => !held.includes(each))) {
      if (this.deletionsInProgress > 0) throw new SrteError("RESOURCE_EXHAUSTED", "the store is full");
      // Random, so that a file system which compresses sets the room aside too.
      await this.store.compareAndSet(key, undefined, randomBytes(BLOCK_BYTES));
    }
    this.completeAt = notices;
  }

  /** Runs a write of about this size, and takes note if it fails. */
  async observe<Result>(bytes: number, write: () => Promise<Result>): Promise<Result> {
    try {
      return await write();
    } catch (caught) {
      this.checkDueAt = 0;
      if (isOutOfRoom(caught)) {
        this.probeBytes = Math.min(bytes, MAX_PROBE_BYTES);
        this.report(caught);
      }
      throw caught;
    }
  }

  /**
   * Runs a deletion, and gives it reserved room if the store is full. Deleting rows takes room and frees none, so it
   * gets one block only. The others stay for a deletion of content, which is the way out of a full store.
   */
  async retryWithReserve<Result>(deleted: Deleted, write: () => Promise<Result>): Promise<Result> {
    const blocks = deleted === "rows" ? BLOCK_KEYS.slice(0, 1) : BLOCK_KEYS;
    for (let tries = 0; ; tries++) {
      try {
        return await write();
      } catch (caught) {
        if (!isOutOfRoom(caught) || tries === FREEING_TRIES) throw caught;
      }
      this.checkDueAt = 0;
      this.deletionsInProgress++;
      try {
        for (const key of blocks.slice(0, tries + 1)) await this.store.delete(key);
        await sleep(tries * FREEING_PAUSE_MS);
      } finally {
        this.deletionsInProgress--;
      }
    }
  }

  /** Call it often: it writes only now and then, unless something is wrong. Never rejects. */
  async check(): Promise<void> {
    if (performance.now() < this.checkDueAt) return;
    try {
      await this.restore();
      const key = `${PROBES}/${randomUUID()}`;
      await this.store.compareAndSet(key, undefined, randomBytes(this.probeBytes));
      // This also deletes the probes that a killed process left.
      for (const probe of await this.store.list(PROBES)) await this.store.delete(probe);
      this.probeBytes = 1;
      this.checkDueAt = performance.now() + IDLE_CHECK_MS;
      this.report(undefined);
    } catch (caught) {
      this.report(caught);
    }
  }

  private report(caught: unknown): void {
    const error = caught === undefined ? undefined : SrteError.from(caught);
    const isFull = isOutOfRoom(error);
    const wasFull = this.problems.has("service", STORE_FULL);
    const advice = "the store is full; delete a network or a demand set, or give it more room";
    this.problems.set("service", STORE_FULL, isFull ? advice : undefined);
    // The bus reports an outage of NATS by itself, and knows sooner when it is over.
    const failure = isFull || error?.code === "UNAVAILABLE" ? undefined : error?.message;
    const hasChanged = this.problems.set("service", "store failing", failure);
    if ((isFull && !wasFull) || (hasChanged && failure))
      this.log.error({ details: error?.message }, "cannot write to the store");
  }
}
