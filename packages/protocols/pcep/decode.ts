import { ERRORS } from "./errors.js";
import type { Code, LspEntry, Message, PathReply, PathRequest, PCErr } from "./messages.js";
import {
  readAttributes,
  readCode,
  readEndPoints,
  readEro,
  readLsp,
  readOpen,
  readRp,
  readSrp,
} from "./read-objects.js";
import { CLASS, COLOR_PREFIX, MESSAGE_TYPES, malformed, type RawObject, readObjects, readTlvs, TLV } from "./wire.js";

type Objects = readonly RawObject[];

const KIND_BY_TYPE = new Map<number, keyof typeof MESSAGE_TYPES>(
  Object.entries(MESSAGE_TYPES).map(([kind, type]) => [type, kind as keyof typeof MESSAGE_TYPES]),
);

/** Takes one whole message. Throws an SrteError if it is malformed. */
export function decodeMessage(bytes: Buffer): Message {
  try {
    return decode(bytes);
  } catch (caught) {
    // Buffers check their own bounds.
    throw caught instanceof RangeError ? malformed("an object is too short") : caught;
  }
}

function decode(bytes: Buffer): Message {
  const type = bytes.readUInt8(1);
  const kind = KIND_BY_TYPE.get(type);
  if (!kind) return { kind: "unknown", type };
  const objects = readObjects(bytes);
  switch (kind) {
    case "Open": {
      const opens = all(objects, CLASS.open);
      if (opens.length !== 1) throw malformed("an Open needs one OPEN object");
      return readOpen(opens[0]);
    }
    case "Keepalive":
      return { kind };
    case "PCReq": {
      const leading = objects.slice(0, indexOfFirst(objects, CLASS.rp));
      return { kind, requests: groupByRp(objects).map((group) => readRequest(group, leading)) };
    }
    case "PCRep":
      return { kind, replies: groupByRp(objects).map(readReply) };
    case "PCNtf":
      return {
        kind,
        requests: all(objects, CLASS.rp).map(readRp),
        codes: all(objects, CLASS.notification).map(readCode),
      };
    case "PCErr":
      return readPCErr(objects);
    case "Close":
      return { kind, reason: all(objects, CLASS.close).map(readCode)[0]?.[1] ?? 0 };
    case "PCRpt":
    case "PCUpd":
    case "PCInitiate":
      return { kind, entries: groupByLsp(objects).map(readLspEntry) };
  }
}

function all(objects: Objects, objectClass: number): RawObject[] {
  return objects.filter((object) => object.class === objectClass);
}

function find(objects: Objects, objectClass: number): RawObject | undefined {
  return objects.find((object) => object.class === objectClass);
}

/** 0 if no object has any of these classes. */
function indexOfFirst(objects: Objects, ...classes: number[]): number {
  const index = objects.findIndex((object) => classes.includes(object.class));
  return Math.max(0, index);
}

/** Each request or reply starts with its RP (RFC 5440, sections 6.4 and 6.5). What comes before the first is left out. */
function groupByRp(objects: Objects): RawObject[][] {
  const groups: RawObject[][] = [];
  for (const object of objects) {
    if (object.class === CLASS.rp) groups.push([]);
    groups.at(-1)?.push(object);
  }
  return groups;
}

/** An entry starts with its SRP, or with its LSP object if it has no SRP (RFC 8231, section 6.1). */
function groupByLsp(objects: Objects): RawObject[][] {
  const groups: RawObject[][] = [];
  for (const [at, object] of objects.entries()) {
    const isLspWithoutSrp = object.class === CLASS.lsp && objects[at - 1]?.class !== CLASS.srp;
    if (at === 0 || object.class === CLASS.srp || isLspWithoutSrp) groups.push([]);
    groups[groups.length - 1].push(object);
  }
  return groups;
}

/** `leading` are the objects before the message's first request. */
function readRequest(group: Objects, leading: Objects): PathRequest {
  const rp = readRp(group[0]);
  const endPoints = find(group, CLASS.endPoints);
  return {
    ...rp,
    endPoints: endPoints && readEndPoints(endPoints),
    attributes: readAttributes(group, [CLASS.rp, CLASS.endPoints, CLASS.lsp, CLASS.rro]),
    fault: faultOf(rp.id, group[0], endPoints, leading),
  };
}

/** The RP (RFC 5440, section 7.4) and the END-POINTS (section 7.6) must be there, each with its P flag. */
function faultOf(id: number, rp: RawObject, endPoints: RawObject | undefined, leading: Objects): Code | undefined {
  if (id === 0) return ERRORS.unknownRequest;
  if (!endPoints) return ERRORS.missingEndPoints;
  if (!rp.isMandatory || !endPoints.isMandatory) return ERRORS.processingFlagClear;
  if (endPoints.type !== 1) return ERRORS.unsupportedType;
  // Leading objects are about sets of requests, which are not supported.
  return leading.some((object) => object.isMandatory && appliesTo(object, id)) ? ERRORS.unsupportedClass : undefined;
}

/** An SVEC lists its requests after a word of flags. Any other leading object is taken to apply to every request. */
function appliesTo({ class: objectClass, body }: RawObject, requestId: number): boolean {
  if (objectClass !== CLASS.svec) return true;
  for (let at = 4; at < body.length; at += 4) {
    if (body.readUInt32BE(at) === requestId) return true;
  }
  return false;
}

function readReply(group: Objects): PathReply {
  const ero = find(group, CLASS.ero);
  const noPath = find(group, CLASS.noPath);
  return {
    ...readRp(group[0]),
    ero: ero && readEro(ero),
    noPathVector: noPath && readTlvs(noPath.body, 4).get(TLV.noPathVector)?.readUInt32BE(),
    attributes: readAttributes(group, [CLASS.rp, CLASS.lsp, CLASS.noPath, CLASS.ero]),
  };
}

/** Errors follow the RPs or SRPs that they are about (RFC 8231, section 6.3). If none do, those before them count. */
function readPCErr(objects: Objects): PCErr {
  const following = all(objects.slice(indexOfFirst(objects, CLASS.rp, CLASS.srp)), CLASS.error);
  const errors = following.length > 0 ? following : all(objects, CLASS.error);
  return {
    kind: "PCErr",
    requests: all(objects, CLASS.rp).map(readRp),
    srpIds: all(objects, CLASS.srp).map((srp) => readSrp(srp).id),
    codes: errors.map(readCode),
    proposal: all(objects, CLASS.open).map(readOpen)[0],
  };
}

function readLspEntry(group: Objects): LspEntry {
  const srp = find(group, CLASS.srp);
  const lsp = find(group, CLASS.lsp);
  const endPoints = find(group, CLASS.endPoints);
  const ero = find(group, CLASS.ero);
  const color = all(group, CLASS.vendor).find(({ body }) => body.subarray(0, COLOR_PREFIX.length).equals(COLOR_PREFIX));
  // Attributes before an RRO are the LSP's actual values, and those after it its constraints (RFC 8231, section 6.1).
  const afterRro = group.slice(group.findIndex((object) => object.class === CLASS.rro) + 1);
  const intended = afterRro.filter((object) => object !== color);
  return {
    srp: srp && readSrp(srp),
    lsp: lsp && readLsp(lsp),
    endPoints: endPoints && readEndPoints(endPoints),
    ero: ero && readEro(ero),
    attributes: readAttributes(intended, [CLASS.srp, CLASS.lsp, CLASS.endPoints, CLASS.ero]),
    color: color?.body.readUInt32BE(COLOR_PREFIX.length),
  };
}
