import { SrteError } from "#network";

export const MESSAGE_TYPES = {
  open: 1,
  keepalive: 2,
  request: 3,
  reply: 4,
  notification: 5,
  error: 6,
  close: 7,
  report: 10,
  update: 11,
  initiate: 12,
} as const;

export const CLASS = {
  ...{ open: 1, rp: 2, noPath: 3, endPoints: 4, bandwidth: 5, metric: 6, ero: 7, rro: 8, lspa: 9, iro: 10, svec: 11 },
  ...{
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
  },
} as const;

export const TLV = {
  noPathVector: 1,
  stateful: 16,
  name: 17,
  identifiers: 18,
  lspError: 20,
  srCapability: 26,
  setupType: 28,
  setupTypes: 34,
} as const;

export const LSP_FLAGS = { isDelegated: 0x1, isSyncing: 0x2, isRemoved: 0x4, isAdminUp: 0x8, isCreated: 0x80 } as const;
export const SR_HOP = { type: 36, isLabel: 0x1, noSid: 0x4, noNai: 0x8 } as const;
/** Cisco's enterprise number and its colour TLV, which FRRouting reads too. */
export const COLOR_PREFIX = [9, 0x0001_0004] as const;

export interface RawObject {
  readonly class: number;
  readonly type: number;
  readonly isMandatory: boolean;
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
      isMandatory: (message[at + 1] & 2) !== 0,
      body: message.subarray(at + 4, at + length),
    });
    at += length;
  }
  return objects;
}

/** By type, from `offset` on. Of a repeated one the first counts. */
export function readTlvs(body: Buffer, offset: number): Map<number, Buffer> {
  const tlvs = new Map<number, Buffer>();
  for (let at = offset; at < body.length; ) {
    const [type, length] = [body.readUInt16BE(at), body.readUInt16BE(at + 2)];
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

/** Of object type 1. */
export function object(objectClass: number, isMandatory: boolean, ...parts: readonly Part[]): Buffer {
  const body = joined(...parts);
  return joined(words((objectClass << 24) | ((isMandatory ? 0x12 : 0x10) << 16) | (body.length + 4)), body);
}
