import type { Attributes, Ends, Labels, Lsp, Metric, Open, RequestId } from "./messages.js";
import { CLASS, LSP_FLAGS, malformed, padded, type RawObject, readTlvs, SR_HOP, TLV } from "./wire.js";

export function readOpen({ body }: RawObject): Open {
  const tlvs = readTlvs(body, 4);
  const abilities = tlvs.get(TLV.stateful)?.readUInt32BE();
  const types = tlvs.get(TLV.setupTypes);
  const count = types?.readUInt8(3) ?? 0;
  // Routers from before RFC 8664 put the SR capability straight into the Open.
  const sr = (types && readTlvs(types, 4 + padded(count)).get(TLV.srCapability)) ?? tlvs.get(TLV.srCapability);
  return {
    ...{
      kind: "open",
      version: body.readUInt8(0) >> 5,
      keepaliveS: body.readUInt8(1),
      deadTimerS: body.readUInt8(2),
      sessionId: body.readUInt8(3),
    },
    stateful:
      abilities === undefined ? undefined : { update: (abilities & 1) !== 0, instantiate: (abilities & 4) !== 0 },
    setupTypes: [...(types?.subarray(4, 4 + count) ?? [])],
    maxSegments: sr && (sr.readUInt8(2) & 1 ? Infinity : sr.readUInt8(3)),
  };
}

/** RP and SRP have the same layout. */
export function readRequestId({ body }: RawObject): RequestId {
  return {
    flags: body.readUInt32BE(0),
    id: body.readUInt32BE(4),
    setupType: readTlvs(body, 8).get(TLV.setupType)?.readUInt8(3) ?? 0,
  };
}

export function readEnds(bytes: Buffer, destinationAt = 4): Ends {
  const address = (at: number) => [0, 1, 2, 3].map((byte) => bytes.readUInt8(at + byte)).join(".");
  return { source: address(0), destination: address(destinationAt) };
}

export function readLsp({ body }: RawObject): Lsp {
  const [word, tlvs] = [body.readUInt32BE(0), readTlvs(body, 4)];
  const has = (flag: keyof typeof LSP_FLAGS) => (word & LSP_FLAGS[flag]) !== 0;
  const identifiers = tlvs.get(TLV.identifiers);
  return {
    ...{ id: word >>> 12, state: (word >> 4) & 7, isDelegated: has("isDelegated"), isSyncing: has("isSyncing") },
    ...{ isRemoved: has("isRemoved"), isAdminUp: has("isAdminUp"), isCreated: has("isCreated") },
    // Some routers count the zero that ends a C string.
    name: tlvs.get(TLV.name)?.toString().split("\0")[0],
    ends: identifiers && readEnds(identifiers, 12),
    errorCode: tlvs.get(TLV.lspError)?.readUInt32BE(),
  };
}

export function readLabels({ body }: RawObject): Labels {
  const labels: number[] = [];
  for (let at = 0; at < body.length; at += body[at + 1]) {
    const length = body.readUInt8(at + 1);
    if (length < 4 || at + length > body.length) throw malformed(`a hop has the length ${length}`);
    const flags = (body[at] & 0x7f) === SR_HOP.type && length >= 8 ? body[at + 3] : 0;
    labels.push((flags & (SR_HOP.isLabel | SR_HOP.noSid)) === SR_HOP.isLabel ? body.readUInt32BE(at + 4) >>> 12 : -1);
  }
  return labels;
}

/** `handled` are the classes that the caller reads itself. */
export function readAttributes(objects: readonly RawObject[], handled: readonly number[]): Attributes {
  const [metrics, others]: [Metric[], Attributes["others"][number][]] = [[], []];
  let [affinities, bytesPerSecond, objective]: [Attributes["affinities"]?, number?, Attributes["objective"]?] = [];
  for (const { class: objectClass, type, isMandatory, body } of objects) {
    const is = (wanted: number) => objectClass === wanted && type === 1;
    if (is(CLASS.lspa))
      affinities = {
        excludeAny: body.readUInt32BE(0),
        includeAny: body.readUInt32BE(4),
        includeAll: body.readUInt32BE(8),
        priorities: body.readUInt32BE(12),
      };
    else if (is(CLASS.bandwidth)) bytesPerSecond = body.readFloatBE(0);
    else if (is(CLASS.objective)) objective = { code: body.readUInt16BE(0), isMandatory };
    else if (is(CLASS.metric))
      metrics.push({
        value: body.readFloatBE(4),
        type: body[3],
        isBound: (body[2] & 1) !== 0,
        isWanted: (body[2] & 2) !== 0,
        isMandatory,
      });
    // The second type of BANDWIDTH is what an LSP holds already, which constrains nothing.
    else if (!handled.includes(objectClass) && !(objectClass === CLASS.bandwidth && type === 2))
      others.push({ class: objectClass, type, isMandatory });
  }
  return { affinities, bytesPerSecond, metrics, objective, others };
}
