import { randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";
import { SrteError } from "#network";
import type { Entry, Version } from "./store.js";

// A file is "SRTE", a checksum, a random version, then the value. docs/storage.md is the specification.
const MAGIC = "SRTE";
const CHECKSUM_AT = 4;
const VERSION_AT = 8;
export const VALUE_AT = 24;

export function encodeRecord(key: string, value: Uint8Array): { parts: Uint8Array[]; version: Version } {
  const header = Buffer.alloc(VALUE_AT);
  const version = randomBytes(VALUE_AT - VERSION_AT);
  header.write(MAGIC);
  header.writeUInt32BE(checksum(key, version, value), CHECKSUM_AT);
  header.set(version, VERSION_AT);
  return { parts: [header, value], version: version.toString("hex") };
}

export function decodeRecord(key: string, file: Buffer): Entry {
  const version = file.subarray(VERSION_AT, VALUE_AT);
  const value = file.subarray(VALUE_AT);
  const isWhole =
    file.length >= VALUE_AT &&
    file.toString("latin1", 0, CHECKSUM_AT) === MAGIC &&
    file.readUInt32BE(CHECKSUM_AT) === checksum(key, version, value);
  if (!isWhole) {
    throw new SrteError("DATA_LOSS", `records/${key} in the data directory is damaged; restore it from a backup`);
  }
  return { value, version: version.toString("hex") };
}

export function versionIn(header: Buffer): Version {
  return header.toString("hex", VERSION_AT, VALUE_AT);
}

/** Covers the key too, so that a file put in the wrong place is noticed. */
function checksum(key: string, version: Uint8Array, value: Uint8Array): number {
  const ofHeader = crc32(version, crc32(key));
  // zlib restarts the sum when given a buffer with no memory behind it.
  return value.length === 0 ? ofHeader : crc32(value, ofHeader);
}
