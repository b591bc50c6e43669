import { createHash } from "node:crypto";
import { SrteError } from "#network";

/** Differs for every write to a key, even after the key was deleted. It has no order. */
export type Version = string;

export interface Entry {
  readonly value: Uint8Array;
  readonly version: Version;
}

/** What a reader lacks of a key: the value that was last set, and the entries that were appended to it since. */
export interface Journal {
  readonly version: Version;
  /** Undefined if `entries` go on from the version that the reader knows. */
  readonly value: Uint8Array | undefined;
  /** Oldest first. */
  readonly entries: readonly Uint8Array[];
}

/** The keys that have changed, each with its new version if that is known. Undefined if any key may have changed. */
export type Changes = ReadonlyMap<string, Version | undefined> | undefined;

/**
 * Values of any size under keys of the form `collection/id`. A write is atomic, and kept once it resolves.
 * One that fails with RESOURCE_EXHAUSTED has changed nothing; after any other failure it may have been stored.
 * `store-contract.fixture.ts` holds every adapter to this.
 */
export interface Store {
  /** For a key that is never appended to. */
  get(key: string): Promise<Entry | undefined>;
  /** Reading from the newest version, or from one just before it, costs the same for a value of any size. */
  readJournal(key: string, known?: Version): Promise<Journal | undefined>;
  /**
   * Sets the value and drops its entries if the key is at `expected`, where undefined means absent.
   * Otherwise resolves to undefined.
   */
  compareAndSet(key: string, expected: Version | undefined, value: Uint8Array): Promise<Version | undefined>;
  /** Adds an entry without rewriting the value, if the key is at `expected`. Otherwise resolves to undefined. */
  append(key: string, expected: Version, entry: Uint8Array): Promise<Version | undefined>;
  /** Does nothing if the key is absent. It needs no room, and the key's room is free once it resolves. */
  delete(key: string): Promise<void>;
  /** The keys of one collection, sorted. */
  list(collection: string): Promise<string[]>;
  /**
   * Yields at once, and again after a change to the key, or to any key of the collection. Changes that come while the
   * reader is busy merge into one. It ends only by throwing: when the signal fires or the store closes.
   */
  changes(keyOrCollection: string, signal?: AbortSignal): AsyncIterable<Changes>;
  /** Finishes the writes in progress. Later calls are UNAVAILABLE. */
  close(): Promise<void>;
}

/** `writes` are a key's value and then its entries. */
export function journalOf(writes: readonly Entry[], known: Version | undefined): Journal {
  const knownAt = writes.findIndex(({ version }) => version === known);
  return {
    version: writes[writes.length - 1].version,
    value: knownAt < 0 ? writes[0].value : undefined,
    entries: writes.slice(Math.max(knownAt, 0) + 1).map(({ value }) => value),
  };
}

export function entryOf(journal: Journal | undefined): Entry | undefined {
  return journal?.value && { value: journal.value, version: journal.version };
}

export function isOutOfRoom(caught: unknown): boolean {
  return caught instanceof SrteError && caught.code === "RESOURCE_EXHAUSTED";
}

/** Safe as a file name on any file system and as a token of a message subject. Users' names are hashed to fit. */
const KEY_PART = /^[a-z0-9][a-z0-9-]{0,199}$/;

export function hashedId(name: string): string {
  return createHash("sha256").update(name).digest("hex");
}

export function isKeyPart(text: string): boolean {
  return KEY_PART.test(text);
}

export function checkKey(key: string): void {
  const parts = key.split("/");
  if (parts.length !== 2 || !parts.every(isKeyPart)) {
    throw new SrteError("INTERNAL", `${JSON.stringify(key)} is not a store key`);
  }
}

export function checkCollection(collection: string): void {
  if (!isKeyPart(collection)) throw new SrteError("INTERNAL", `${JSON.stringify(collection)} is not a collection`);
}

export function storeClosed(): SrteError {
  return new SrteError("UNAVAILABLE", "the store is closed");
}
