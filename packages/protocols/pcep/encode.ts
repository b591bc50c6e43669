import { SrteError } from "#network";
import type { Attributes, ErrorCode, Labels, Lsp, LspEntry, Message, Open, RequestId } from "./messages.js";
import {
  CLASS,
  COLOR_PREFIX,
  float,
  joined,
  LSP_FLAGS,
  MESSAGE_TYPES,
  object,
  type Part,
  padded,
  SR_HOP,
  TLV,
  tlv,
  words,
} from "./wire.js";

export function encodeMessage(message: Message): Buffer {
  const body = joined(...objectsOf(message));
  if (body.length + 4 > 0xffff) throw new SrteError("INTERNAL", "a PCEP message holds up to 65,535 bytes");
  const type = message.kind === "unknown" ? message.type : MESSAGE_TYPES[message.kind];
  return joined(words((0x20 << 24) | (type << 16) | (body.length + 4)), body);
}

function objectsOf(message: Message): Part[] {
  const coded =
    (objectClass: number) =>
    ([type, value]: ErrorCode) =>
      object(objectClass, false, words((type << 8) | value));
  const references = (requests: readonly RequestId[]) => requests.map((request) => numbered(CLASS.rp, false, request));
  switch (message.kind) {
    case "open":
      return [open(message)];
    case "request":
      return message.requests.flatMap(({ ends, attributes, ...request }) => [
        numbered(CLASS.rp, true, request),
        ends && object(CLASS.endPoints, true, address(ends.source), address(ends.destination)),
        ...attributeObjects(attributes),
      ]);
    case "reply":
      return message.replies.flatMap(({ labels, noPathVector, attributes, ...request }) => [
        numbered(CLASS.rp, true, request),
        labels
          ? route(labels)
          : object(
              CLASS.noPath,
              false,
              words(0),
              noPathVector ? tlv(TLV.noPathVector, words(noPathVector)) : undefined,
            ),
        ...attributeObjects(attributes),
      ]);
    case "notification":
      return [...references(message.requests), ...message.codes.map(coded(CLASS.notification))];
    case "error": {
      const orders = message.srpIds.map((id) => numbered(CLASS.srp, false, { id, flags: 0, setupType: 0 }));
      const [about, errors] = [[...references(message.requests), ...orders], message.codes.map(coded(CLASS.error))];
      return [
        // FRRouting stops reading after a PCErr that does not start with an error. The grammar allows a list of them.
        ...(about.length > 0 ? errors : []),
        ...about,
        ...errors,
        message.proposal && open(message.proposal),
      ];
    }
    case "close":
      return [coded(CLASS.close)([0, message.reason])];
    case "keepalive":
    case "unknown":
      return [];
    default:
      return message.entries.flatMap(entryObjects);
  }
}

function open({ version, keepaliveS, deadTimerS, sessionId, stateful, setupTypes, maxSegments }: Open): Buffer {
  const types = Buffer.alloc(padded(setupTypes.length));
  types.set(setupTypes);
  const sr =
    maxSegments === undefined
      ? undefined
      : tlv(TLV.srCapability, words(maxSegments === Infinity ? 0x100 : maxSegments));
  return object(
    ...([CLASS.open, false, Buffer.of(version << 5, keepaliveS, deadTimerS, sessionId)] as const),
    stateful && tlv(TLV.stateful, words(Number(stateful.update) | (4 * Number(stateful.instantiate)))),
    setupTypes.length > 0 ? tlv(TLV.setupTypes, joined(words(setupTypes.length), types, sr)) : sr,
  );
}

/** An RP or an SRP. */
function numbered(objectClass: number, isMandatory: boolean, { flags, id, setupType }: RequestId): Buffer {
  return object(
    objectClass,
    isMandatory,
    words(flags, id),
    setupType ? tlv(TLV.setupType, words(setupType)) : undefined,
  );
}

function address(text: string): Buffer {
  return Buffer.from(text.split(".").map(Number));
}

function route(labels: Labels): Buffer {
  const header = (SR_HOP.type << 24) | (8 << 16) | SR_HOP.noNai | SR_HOP.isLabel;
  return object(CLASS.ero, false, words(...labels.flatMap((label) => [header, label << 12])));
}

function lspObject(lsp: Lsp): Buffer {
  const { id, state, name, ends, errorCode } = lsp;
  const flags = (Object.keys(LSP_FLAGS) as (keyof typeof LSP_FLAGS)[]).reduce(
    (all, flag) => (lsp[flag] ? all | LSP_FLAGS[flag] : all),
    state << 4,
  );
  return object(
    ...([CLASS.lsp, false, words((id << 12) | flags)] as const),
    ends &&
      tlv(TLV.identifiers, joined(address(ends.source), words(0), address(ends.source), address(ends.destination))),
    name === undefined ? undefined : tlv(TLV.name, Buffer.from(name)),
    errorCode === undefined ? undefined : tlv(TLV.lspError, words(errorCode)),
  );
}

function entryObjects({ srp, lsp, ends, labels, attributes, color }: LspEntry): Part[] {
  return [
    srp && numbered(CLASS.srp, false, { ...srp, flags: Number(srp.removes) }),
    lsp && lspObject(lsp),
    ends && object(CLASS.endPoints, false, address(ends.source), address(ends.destination)),
    labels && route(labels),
    ...attributeObjects(attributes),
    color === undefined ? undefined : object(CLASS.vendor, false, words(...COLOR_PREFIX, color)),
  ];
}

function attributeObjects({ affinities, bytesPerSecond, metrics, objective }: Attributes): Part[] {
  return [
    objective && object(CLASS.objective, objective.isMandatory, words(objective.code << 16)),
    affinities &&
      object(
        CLASS.lspa,
        true,
        words(affinities.excludeAny, affinities.includeAny, affinities.includeAll, affinities.priorities),
      ),
    bytesPerSecond === undefined ? undefined : object(CLASS.bandwidth, true, float(bytesPerSecond)),
    ...metrics.map(({ type, value, isBound, isWanted, isMandatory }) =>
      object(CLASS.metric, isMandatory, Buffer.of(0, 0, Number(isBound) | (2 * Number(isWanted)), type), float(value)),
    ),
  ];
}
