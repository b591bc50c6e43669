import { createHash } from "node:crypto";
import { SrteError } from "#network";

/** Differs for every write to a key, even after the key was deleted. It has no order. */
export type Version = string;

export interface Entry {
  readonly value: Uint8Array;
  readonly version: Version;
}

/**
 * Values of any size under keys of the form `collection/id`. A write is atomic, and kept once it resolves.
 * `store-contract.fixture.ts` holds every adapter to this.
 */
export interface Store {
  get(key: string): Promise<Entry | undefined>;
  /** Whether the key was written after this version. It is much quicker than a read, and does not notice a deletion. */
  isOutdated(key: string, version: Version): Promise<boolean>;
  /** Writes if the key is at `expected`, where undefined means absent. Otherwise resolves to undefined. */
  compareAndSet(key: string, expected: Version | undefined, value: Uint8Array): Promise<Version | undefined>;
  /** Does nothing if the key is absent. */
  delete(key: string): Promise<void>;
  /** The keys of one collection, sorted. */
  list(collection: string): Promise<string[]>;
  /**
   * Yields at once, and again after a change to the key, or to any key of the collection. Changes that come while the
   * reader is busy merge into one. It ends only by throwing: when the signal fires or the store closes.
   */
  changes(keyOrCollection: string, signal?: AbortSignal): AsyncIterable<void>;
  /** Finishes the writes in progress. Later calls are UNAVAILABLE. */
  close(): Promise<void>;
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
