import {
  type Attributes,
  type Code,
  type EndPoints,
  type Ero,
  type LspObject,
  type Metric,
  NOT_A_LABEL,
  type ObjectHeader,
  type Open,
  type RequestParameters,
  type SrpObject,
} from "./messages.js";
import {
  CLASS,
  LSP_FLAGS,
  METRIC_FLAGS,
  malformed,
  padded,
  type RawObject,
  readTlvs,
  SR_ERO,
  SRP_REMOVE,
  STATEFUL_FLAGS,
  TLV,
  UNLIMITED_MSD,
} from "./wire.js";

/** The object types of BANDWIDTH (RFC 5440, section 7.7). */
const BANDWIDTH_TYPES = { requested: 1, existing: 2 } as const;

export function readOpen({ body }: RawObject): Open {
  const tlvs = readTlvs(body, 4);
  const statefulFlags = tlvs.get(TLV.statefulCapability)?.readUInt32BE();
  const setupTypes = tlvs.get(TLV.setupTypeCapability);
  const setupTypeCount = setupTypes?.readUInt8(3) ?? 0;
  const subTlvs = setupTypes && readTlvs(setupTypes, 4 + padded(setupTypeCount));
  // Routers from before RFC 8664 put the SR capability straight into the OPEN object.
  const srCapability = subTlvs?.get(TLV.srCapability) ?? tlvs.get(TLV.srCapability);
  return {
    kind: "Open",
    version: body.readUInt8(0) >> 5,
    keepaliveS: body.readUInt8(1),
    deadTimerS: body.readUInt8(2),
    sessionId: body.readUInt8(3),
    stateful: statefulFlags === undefined ? undefined : statefulCapability(statefulFlags),
    setupTypes: [...(setupTypes?.subarray(4, 4 + setupTypeCount) ?? [])],
    msd: srCapability && (srCapability.readUInt8(2) & UNLIMITED_MSD ? Infinity : srCapability.readUInt8(3)),
  };
}

function statefulCapability(flags: number): Open["stateful"] {
  return { update: (flags & STATEFUL_FLAGS.update) !== 0, instantiate: (flags & STATEFUL_FLAGS.instantiate) !== 0 };
}

/** Without its TLV, the path setup type is 0: RSVP-TE (RFC 8408, section 4). */
export function readRp({ body }: RawObject): RequestParameters {
  return {
    flags: body.readUInt32BE(0),
    id: body.readUInt32BE(4),
    setupType: readTlvs(body, 8).get(TLV.setupType)?.readUInt8(3) ?? 0,
  };
}

/** An SRP has the layout of an RP. */
export function readSrp(object: RawObject): SrpObject {
  const { id, flags, setupType } = readRp(object);
  return { id, removes: (flags & SRP_REMOVE) !== 0, setupType };
}

/** Of a PCEP-ERROR, a NOTIFICATION or a CLOSE, whose reason is the value. */
export function readCode({ body }: RawObject): Code {
  return [body.readUInt8(2), body.readUInt8(3)];
}

/** Undefined unless they are IPv4, which is object type 1. */
export function readEndPoints({ type, body }: RawObject): EndPoints | undefined {
  return type === 1 ? { source: readAddress(body, 0), destination: readAddress(body, 4) } : undefined;
}

function readAddress(bytes: Buffer, offset: number): string {
  return [0, 1, 2, 3].map((byte) => bytes.readUInt8(offset + byte)).join(".");
}

export function readLsp({ body }: RawObject): LspObject {
  const word = body.readUInt32BE(0);
  const tlvs = readTlvs(body, 4);
  const has = (flag: number) => (word & flag) !== 0;
  const identifiers = tlvs.get(TLV.lspIdentifiers);
  return {
    plspId: word >>> 12,
    operationalState: (word >> 4) & 7,
    isDelegated: has(LSP_FLAGS.isDelegated),
    isSyncing: has(LSP_FLAGS.isSyncing),
    isRemoved: has(LSP_FLAGS.isRemoved),
    isAdminUp: has(LSP_FLAGS.isAdminUp),
    isPceInitiated: has(LSP_FLAGS.isPceInitiated),
    // Some routers count the zero that ends a C string.
    name: tlvs.get(TLV.symbolicPathName)?.toString().split("\0")[0],
    endPoints: identifiers && { source: readAddress(identifiers, 0), destination: readAddress(identifiers, 12) },
    errorCode: tlvs.get(TLV.lspErrorCode)?.readUInt32BE(),
  };
}

/** RFC 5440, section 7.9, with the subobjects of RFC 8664, section 4.3.1. */
export function readEro({ body }: RawObject): Ero {
  const labels: number[] = [];
  for (let at = 0; at < body.length; at += body[at + 1]) {
    const length = body.readUInt8(at + 1);
    if (length < 4 || at + length > body.length) throw malformed(`a hop has the length ${length}`);
    const isSrEro = (body[at] & 0x7f) === SR_ERO.type && length >= 8;
    const hasLabel = isSrEro && (body[at + 3] & (SR_ERO.isLabel | SR_ERO.noSid)) === SR_ERO.isLabel;
    labels.push(hasLabel ? body.readUInt32BE(at + 4) >>> 12 : NOT_A_LABEL);
  }
  return labels;
}

/** `handled` are the classes that the caller reads itself. */
export function readAttributes(objects: readonly RawObject[], handled: readonly number[]): Attributes {
  const metrics: Metric[] = [];
  const others: ObjectHeader[] = [];
  let lspa: Attributes["lspa"];
  let bytesPerSecond: number | undefined;
  let objective: Attributes["objective"];
  for (const { class: objectClass, type, isMandatory, body } of objects) {
    const is = (wantedClass: number, wantedType = 1) => objectClass === wantedClass && type === wantedType;
    // The bandwidth that an LSP has already constrains nothing.
    if (handled.includes(objectClass) || is(CLASS.bandwidth, BANDWIDTH_TYPES.existing)) continue;
    if (is(CLASS.lspa)) lspa = readLspa(body);
    else if (is(CLASS.bandwidth, BANDWIDTH_TYPES.requested)) bytesPerSecond = body.readFloatBE(0);
    else if (is(CLASS.objective)) objective = { code: body.readUInt16BE(0), isMandatory };
    else if (is(CLASS.metric)) metrics.push(readMetric(body, isMandatory));
    else others.push({ class: objectClass, type, isMandatory });
  }
  return { lspa, bytesPerSecond, metrics, objective, others };
}

function readLspa(body: Buffer): Attributes["lspa"] {
  return {
    excludeAny: body.readUInt32BE(0),
    includeAny: body.readUInt32BE(4),
    includeAll: body.readUInt32BE(8),
    prioritiesAndFlags: body.readUInt32BE(12),
  };
}

function readMetric(body: Buffer, isMandatory: boolean): Metric {
  return {
    value: body.readFloatBE(4),
    type: body[3],
    isBound: (body[2] & METRIC_FLAGS.bound) !== 0,
    wantsValue: (body[2] & METRIC_FLAGS.computed) !== 0,
    isMandatory,
  };
}
