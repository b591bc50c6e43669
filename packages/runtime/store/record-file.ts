import { randomUUID } from "node:crypto";
import { crc32 } from "node:zlib";
import { SrteError } from "#network";
import type { Entry, Version } from "./store.js";

// A file is one frame for the value, and one for each appended entry. docs/reference/storage.md is the specification.
const MAGIC = "SRT2";
const CHECKSUM_AT = 4;
const VERSION_AT = 8;
const LENGTH_AT = 24;
const HEADER_CHECKSUM_AT = 28;
const HEADER_BYTES = 32;
/** A file of format 1 is a single frame, whose value starts where a length would, and runs to the file's end. */
const FORMAT_1_MAGIC = "SRTE";

export interface FileEnd {
  /** That of the last frame. */
  readonly version: Version;
  /** The file's length. Undefined if no frame may follow, because the file is of format 1 or ends in a torn frame. */
  readonly appendAt: number | undefined;
}

export function newVersion(): Version {
  return randomUUID().replaceAll("-", "");
}

export function encodeFrame(key: string, { value, version }: Entry): Uint8Array[] {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC);
  header.write(version, VERSION_AT, "hex");
  header.writeUInt32BE(checksum(key, header, value), CHECKSUM_AT);
  header.writeUInt32BE(value.length, LENGTH_AT);
  header.writeUInt32BE(crc32(header.subarray(0, HEADER_CHECKSUM_AT)), HEADER_CHECKSUM_AT);
  return [header, value];
}

/** An append that a crash cut short was never acknowledged, and is left out. Any other flaw is DATA_LOSS. */
export function decodeFile(key: string, file: Buffer): { writes: Entry[]; end: FileEnd } {
  if (file.length >= LENGTH_AT && file.toString("latin1", 0, CHECKSUM_AT) === FORMAT_1_MAGIC) {
    const write = checked(key, file, file.subarray(LENGTH_AT));
    return { writes: [write], end: { version: write.version, appendAt: undefined } };
  }
  const writes: Entry[] = [];
  let rest = file;
  for (let value = valueIn(key, rest); value; value = valueIn(key, rest)) {
    writes.push(checked(key, rest, value));
    rest = rest.subarray(HEADER_BYTES + value.length);
  }
  if (writes.length === 0) throw damaged(key);
  const { version } = writes[writes.length - 1];
  return { writes, end: { version, appendAt: rest.length === 0 ? file.length : undefined } };
}

/** That of the frame which `rest` starts with. Undefined at the file's end, and at a torn frame. */
function valueIn(key: string, rest: Buffer): Buffer | undefined {
  // After a power cut, some file systems show zeros for what was being written.
  if (rest.length < HEADER_BYTES || rest.every((byte) => byte === 0)) return undefined;
  // Without a checksum of its own, a damaged length would pass for a torn frame.
  if (rest.readUInt32BE(HEADER_CHECKSUM_AT) !== crc32(rest.subarray(0, HEADER_CHECKSUM_AT))) throw damaged(key);
  const end = HEADER_BYTES + rest.readUInt32BE(LENGTH_AT);
  return end <= rest.length ? rest.subarray(HEADER_BYTES, end) : undefined;
}

function checked(key: string, frame: Buffer, value: Buffer): Entry {
  if (frame.readUInt32BE(CHECKSUM_AT) !== checksum(key, frame, value)) throw damaged(key);
  return { value, version: frame.toString("hex", VERSION_AT, LENGTH_AT) };
}

/** Covers the key too, so that a file put in the wrong place is noticed. */
function checksum(key: string, frame: Buffer, value: Uint8Array): number {
  const ofHeader = crc32(frame.subarray(VERSION_AT, LENGTH_AT), crc32(key));
  // zlib restarts the sum when given a buffer with no memory behind it.
  return value.length === 0 ? ofHeader : crc32(value, ofHeader);
}

function damaged(key: string): SrteError {
  return new SrteError("DATA_LOSS", `records/${key} in the data directory is damaged; restore it from a backup`);
}
