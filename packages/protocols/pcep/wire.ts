// The numbers and the framing of PCEP: messages hold objects, and objects hold TLVs.
import { SrteError } from "#network";
import type { ObjectHeader } from "./messages.js";

export const MESSAGE_TYPES = {
  Open: 1,
  Keepalive: 2,
  PCReq: 3,
  PCRep: 4,
  PCNtf: 5,
  PCErr: 6,
  Close: 7,
  PCRpt: 10,
  PCUpd: 11,
  PCInitiate: 12,
} as const;

/** Object classes. */
export const CLASS = {
  open: 1,
  rp: 2,
  noPath: 3,
  endPoints: 4,
  bandwidth: 5,
  metric: 6,
  ero: 7,
  rro: 8,
  lspa: 9,
  iro: 10,
  svec: 11,
  notification: 12,
  error: 13,
  loadBalancing: 14,
  close: 15,
  xro: 17,
  objective: 21,
  lsp: 32,
  srp: 33,
  vendor: 34,
  utilization: 35,
  association: 40,
} as const;

export const TLV = {
  noPathVector: 1,
  statefulCapability: 16,
  symbolicPathName: 17,
  lspIdentifiers: 18,
  lspErrorCode: 20,
  srCapability: 26,
  setupType: 28,
  setupTypeCapability: 34,
} as const;

/** The P flag of the common object header (RFC 5440, section 7.2). */
const PROCESSING_RULE = 0x2;
/** RFC 5440, section 7.8. */
export const METRIC_FLAGS = { bound: 0x1, computed: 0x2 } as const;
/** RFC 8231, section 7.1.1, and RFC 8281, section 4.1. */
export const STATEFUL_FLAGS = { update: 0x1, instantiate: 0x4 } as const;
/** RFC 8231, section 7.3, and RFC 8281, section 5.3.1. */
export const LSP_FLAGS = {
  isDelegated: 0x1,
  isSyncing: 0x2,
  isRemoved: 0x4,
  isAdminUp: 0x8,
  isPceInitiated: 0x80,
} as const;
/** RFC 8281, section 5.2. */
export const SRP_REMOVE = 0x1;
/** The X flag of the SR capability (RFC 8664, section 4.1.2). */
export const UNLIMITED_MSD = 0x1;
/** The subobject's type, and its M, S and F flags (RFC 8664, section 4.3.1). */
export const SR_ERO = { type: 36, isLabel: 0x1, noSid: 0x4, noNai: 0x8 } as const;
/** Starts the vendor object that holds a colour: Cisco's enterprise number and its TLV's header. FRRouting reads it too. */
export const COLOR_PREFIX = words(9, 0x0001_0004);

export interface RawObject extends ObjectHeader {
  readonly body: Buffer;
}

export function malformed(problem: string): SrteError {
  return new SrteError("INVALID_ARGUMENT", `malformed PCEP message: ${problem}`);
}

export function readObjects(message: Buffer): RawObject[] {
  const objects: RawObject[] = [];
  for (let at = 4; at < message.length; ) {
    const length = message.readUInt16BE(at + 2);
    if (length < 4 || length % 4 !== 0 || at + length > message.length)
      throw malformed(`an object has the length ${length}`);
    objects.push({
      class: message[at],
      type: message[at + 1] >> 4,
      isMandatory: (message[at + 1] & PROCESSING_RULE) !== 0,
      body: message.subarray(at + 4, at + length),
    });
    at += length;
  }
  return objects;
}

/** By type, from `offset` on. If a type is repeated, its first TLV counts. */
export function readTlvs(body: Buffer, offset: number): Map<number, Buffer> {
  const tlvs = new Map<number, Buffer>();
  for (let at = offset; at < body.length; ) {
    const type = body.readUInt16BE(at);
    const length = body.readUInt16BE(at + 2);
    if (at + 4 + length > body.length) throw malformed(`a TLV has the length ${length}`);
    if (!tlvs.has(type)) tlvs.set(type, body.subarray(at + 4, at + 4 + length));
    at += 4 + padded(length);
  }
  return tlvs;
}

export function padded(length: number): number {
  return 4 * Math.ceil(length / 4);
}

/** Undefined parts are left out. */
export type Part = Buffer | undefined;

export function joined(...parts: readonly Part[]): Buffer {
  return Buffer.concat(parts.filter((part) => part !== undefined));
}

export function words(...values: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  for (const [at, value] of values.entries()) bytes.writeUInt32BE(value >>> 0, 4 * at);
  return bytes;
}

export function float(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeFloatBE(value);
  return bytes;
}

export function tlv(type: number, value: Buffer): Buffer {
  return joined(words((type << 16) | value.length), value, Buffer.alloc(padded(value.length) - value.length));
}

/** An object of type 1, with the common header (RFC 5440, section 7.2). */
export function object(objectClass: number, isMandatory: boolean, ...parts: readonly Part[]): Buffer {
  const body = joined(...parts);
  const typeAndFlags = (1 << 4) | (isMandatory ? PROCESSING_RULE : 0);
  return joined(words((objectClass << 24) | (typeAndFlags << 16) | (body.length + 4)), body);
}
