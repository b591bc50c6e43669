import { ERRORS } from "./errors.js";
import type { ErrorCode, LspEntry, Message, PathReply, PathRequest } from "./messages.js";
import { readAttributes, readEnds, readLabels, readLsp, readOpen, readRequestId } from "./read-objects.js";
import {
  CLASS,
  COLOR_PREFIX,
  MESSAGE_TYPES,
  malformed,
  type RawObject,
  readObjects,
  readTlvs,
  TLV,
  words,
} from "./wire.js";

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
  const kind = (Object.keys(MESSAGE_TYPES) as (keyof typeof MESSAGE_TYPES)[]).find(
    (name) => MESSAGE_TYPES[name] === type,
  );
  if (!kind) return { kind: "unknown", type };
  const objects = readObjects(bytes);
  const all = (objectClass: number, first = 0) => objects.slice(first).filter((object) => object.class === objectClass);
  const codes = (objectClass: number, first = 0) =>
    all(objectClass, first).map(({ body }): ErrorCode => [body.readUInt8(2), body.readUInt8(3)]);
  const firstOf = (...classes: number[]) =>
    Math.max(
      0,
      objects.findIndex((object) => classes.includes(object.class)),
    );
  switch (kind) {
    case "open":
      if (all(CLASS.open).length !== 1) throw malformed("an Open needs one OPEN object");
      return readOpen(all(CLASS.open)[0]);
    case "keepalive":
      return { kind };
    case "request": {
      const shared = objects.slice(0, firstOf(CLASS.rp));
      return { kind, requests: grouped(objects, CLASS.rp).map((group) => readRequest(group, shared)) };
    }
    case "reply":
      return { kind, replies: grouped(objects, CLASS.rp).map(readReply) };
    case "notification":
      return { kind, requests: all(CLASS.rp).map(readRequestId), codes: codes(CLASS.notification) };
    case "error":
      return {
        kind,
        requests: all(CLASS.rp).map(readRequestId),
        srpIds: all(CLASS.srp).map((srp) => readRequestId(srp).id),
        codes:
          [codes(CLASS.error, firstOf(CLASS.rp, CLASS.srp))].find((after) => after.length > 0) ?? codes(CLASS.error),
        proposal: all(CLASS.open).map(readOpen)[0],
      };
    case "close":
      return { kind, reason: codes(CLASS.close)[0]?.[1] ?? 0 };
    default:
      return { kind, entries: lspGroups(objects).map(readEntry) };
  }
}

/** Each starts with an object of this class. What comes before the first is left out. */
function grouped(objects: readonly RawObject[], leader: number): RawObject[][] {
  const groups: RawObject[][] = [];
  for (const object of objects) (object.class === leader ? groups[groups.push([]) - 1] : groups.at(-1))?.push(object);
  return groups;
}

/** An entry starts with its SRP, or with its LSP if it has none. */
function lspGroups(objects: readonly RawObject[]): RawObject[][] {
  const groups: RawObject[][] = [];
  for (const [at, object] of objects.entries()) {
    if (at === 0 || object.class === CLASS.srp || (object.class === CLASS.lsp && objects[at - 1].class !== CLASS.srp))
      groups.push([]);
    groups[groups.length - 1].push(object);
  }
  return groups;
}

function find(group: readonly RawObject[], objectClass: number): RawObject | undefined {
  return group.find((object) => object.class === objectClass);
}

/** `shared` come before the first request, and are about sets of requests, which are not supported. */
function readRequest(group: readonly RawObject[], shared: readonly RawObject[]): PathRequest {
  const [[rp], endPoints] = [group, find(group, CLASS.endPoints)];
  const request = readRequestId(rp);
  const isInSet = shared.some(
    ({ class: objectClass, isMandatory, body }) =>
      isMandatory &&
      (objectClass !== CLASS.svec ||
        [...Array(body.length >> 2).keys()].some((at) => at > 0 && body.readUInt32BE(4 * at) === request.id)),
  );
  const faults: [boolean, ErrorCode][] = [
    [request.id === 0, ERRORS.unknownRequest],
    [!endPoints, ERRORS.missingEndPoints],
    [!rp.isMandatory || !endPoints?.isMandatory, ERRORS.processingFlagClear],
    [endPoints?.type !== 1, ERRORS.unsupportedType],
    [isInSet, ERRORS.unsupportedClass],
  ];
  return {
    ...request,
    ends: endPoints?.type === 1 ? readEnds(endPoints.body) : undefined,
    attributes: readAttributes(group, [CLASS.rp, CLASS.endPoints, CLASS.lsp, CLASS.rro]),
    fault: faults.find(([holds]) => holds)?.[1],
  };
}

function readReply(group: readonly RawObject[]): PathReply {
  const [route, noPath] = [find(group, CLASS.ero), find(group, CLASS.noPath)];
  return {
    ...readRequestId(group[0]),
    labels: route && readLabels(route),
    noPathVector: noPath && readTlvs(noPath.body, 4).get(TLV.noPathVector)?.readUInt32BE(),
    attributes: readAttributes(group, [CLASS.rp, CLASS.lsp, CLASS.noPath, CLASS.ero]),
  };
}

function readEntry(group: readonly RawObject[]): LspEntry {
  const [srp, lsp, endPoints, route] = [CLASS.srp, CLASS.lsp, CLASS.endPoints, CLASS.ero].map((objectClass) =>
    find(group, objectClass),
  );
  const order = srp && readRequestId(srp);
  const colour = group.find(
    (object) => object.class === CLASS.vendor && object.body.subarray(0, 8).equals(words(...COLOR_PREFIX)),
  );
  // What comes before a recorded route is what the LSP has, and not what it wants (RFC 8231, section 6.1).
  const intended = group
    .slice(group.findIndex((object) => object.class === CLASS.rro) + 1)
    .filter((object) => object !== colour);
  return {
    srp: order && { id: order.id, removes: (order.flags & 1) !== 0, setupType: order.setupType },
    lsp: lsp && readLsp(lsp),
    ends: endPoints?.type === 1 ? readEnds(endPoints.body) : undefined,
    labels: route && readLabels(route),
    attributes: readAttributes(intended, [CLASS.srp, CLASS.lsp, CLASS.endPoints, CLASS.ero]),
    color: colour?.body.readUInt32BE(8),
  };
}
