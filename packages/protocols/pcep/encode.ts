import { SrteError } from "#network";
import type {
  Attributes,
  Code,
  EndPoints,
  Ero,
  LspEntry,
  LspObject,
  Message,
  Metric,
  Open,
  PathReply,
  PathRequest,
  PCErr,
  RequestParameters,
  SrpObject,
} from "./messages.js";
import {
  CLASS,
  COLOR_PREFIX,
  float,
  joined,
  LSP_FLAGS,
  MESSAGE_TYPES,
  METRIC_FLAGS,
  object,
  type Part,
  padded,
  SR_ERO,
  SRP_REMOVE,
  STATEFUL_FLAGS,
  TLV,
  tlv,
  UNLIMITED_MSD,
  words,
} from "./wire.js";

/** The first byte of the common header: version 1, and no flags (RFC 5440, section 6.1). */
const VERSION_BYTE = 0x20;

export function encodeMessage(message: Message): Buffer {
  const body = joined(...objectsOf(message));
  const length = body.length + 4;
  if (length > 0xffff) throw new SrteError("INTERNAL", "a PCEP message holds up to 65,535 bytes");
  const type = message.kind === "unknown" ? message.type : MESSAGE_TYPES[message.kind];
  return joined(words((VERSION_BYTE << 24) | (type << 16) | length), body);
}

function objectsOf(message: Message): Part[] {
  switch (message.kind) {
    case "Open":
      return [openObject(message)];
    case "PCReq":
      return message.requests.flatMap(requestObjects);
    case "PCRep":
      return message.replies.flatMap(replyObjects);
    case "PCNtf":
      return [
        ...message.requests.map((request) => rpObject(request, false)),
        ...message.codes.map((code) => codeObject(CLASS.notification, code)),
      ];
    case "PCErr":
      return errorObjects(message);
    case "Close":
      return [codeObject(CLASS.close, [0, message.reason])];
    case "PCRpt":
    case "PCUpd":
    case "PCInitiate":
      return message.entries.flatMap(lspEntryObjects);
    case "Keepalive":
    case "unknown":
      return [];
  }
}

function requestObjects(request: PathRequest): Part[] {
  const { endPoints, attributes } = request;
  return [rpObject(request, true), endPoints && endPointsObject(endPoints, true), ...attributeObjects(attributes)];
}

function replyObjects(reply: PathReply): Part[] {
  const { ero, noPathVector, attributes } = reply;
  return [rpObject(reply, true), ero ? eroObject(ero) : noPathObject(noPathVector), ...attributeObjects(attributes)];
}

function errorObjects({ requests, srpIds, codes, proposal }: PCErr): Part[] {
  const subjects = [
    ...requests.map((request) => rpObject(request, false)),
    ...srpIds.map((id) => srpObject({ id, removes: false, setupType: 0 })),
  ];
  const errors = codes.map((code) => codeObject(CLASS.error, code));
  // FRRouting stops reading after a PCErr that does not start with an error. The grammar lets them come twice.
  const leading = subjects.length > 0 ? errors : [];
  return [...leading, ...subjects, ...errors, proposal && openObject(proposal)];
}

function lspEntryObjects({ srp, lsp, endPoints, ero, attributes, color }: LspEntry): Part[] {
  return [
    srp && srpObject(srp),
    lsp && lspObject(lsp),
    endPoints && endPointsObject(endPoints, false),
    ero && eroObject(ero),
    ...attributeObjects(attributes),
    color === undefined ? undefined : object(CLASS.vendor, false, COLOR_PREFIX, words(color)),
  ];
}

function attributeObjects({ lspa, bytesPerSecond, metrics, objective }: Attributes): Part[] {
  return [
    objective && object(CLASS.objective, objective.isMandatory, words(objective.code << 16)),
    lspa && object(CLASS.lspa, true, words(lspa.excludeAny, lspa.includeAny, lspa.includeAll, lspa.prioritiesAndFlags)),
    bytesPerSecond === undefined ? undefined : object(CLASS.bandwidth, true, float(bytesPerSecond)),
    ...metrics.map(metricObject),
  ];
}

function openObject({ version, keepaliveS, deadTimerS, sessionId, stateful, setupTypes, msd }: Open): Buffer {
  const statefulFlags =
    (stateful?.update ? STATEFUL_FLAGS.update : 0) | (stateful?.instantiate ? STATEFUL_FLAGS.instantiate : 0);
  const srCapability = msd === undefined ? undefined : srCapabilityTlv(msd);
  return object(
    CLASS.open,
    false,
    Buffer.of(version << 5, keepaliveS, deadTimerS, sessionId),
    stateful && tlv(TLV.statefulCapability, words(statefulFlags)),
    setupTypes.length > 0 ? setupTypeCapabilityTlv(setupTypes, srCapability) : srCapability,
  );
}

/** RFC 8408, section 3. */
function setupTypeCapabilityTlv(setupTypes: readonly number[], subTlv: Part): Buffer {
  const list = Buffer.alloc(padded(setupTypes.length));
  list.set(setupTypes);
  return tlv(TLV.setupTypeCapability, joined(words(setupTypes.length), list, subTlv));
}

/** RFC 8664, section 4.1.2. */
function srCapabilityTlv(msd: number): Buffer {
  return tlv(TLV.srCapability, words(msd === Infinity ? UNLIMITED_MSD << 8 : msd));
}

/** RSVP-TE, type 0, needs none (RFC 8408, section 4). */
function setupTypeTlv(setupType: number): Part {
  return setupType ? tlv(TLV.setupType, words(setupType)) : undefined;
}

function rpObject({ flags, id, setupType }: RequestParameters, isMandatory: boolean): Buffer {
  return object(CLASS.rp, isMandatory, words(flags, id), setupTypeTlv(setupType));
}

function srpObject({ id, removes, setupType }: SrpObject): Buffer {
  return object(CLASS.srp, false, words(removes ? SRP_REMOVE : 0, id), setupTypeTlv(setupType));
}

function codeObject(objectClass: number, [type, value]: Code): Buffer {
  return object(objectClass, false, words((type << 8) | value));
}

function noPathObject(vector: number | undefined): Buffer {
  return object(CLASS.noPath, false, words(0), vector ? tlv(TLV.noPathVector, words(vector)) : undefined);
}

function endPointsObject({ source, destination }: EndPoints, isMandatory: boolean): Buffer {
  return object(CLASS.endPoints, isMandatory, address(source), address(destination));
}

function address(text: string): Buffer {
  return Buffer.from(text.split(".").map(Number));
}

/** Each subobject has 8 bytes: a label, and no node or adjacency identifier (RFC 8664, section 4.3.1). */
function eroObject(ero: Ero): Buffer {
  const header = (SR_ERO.type << 24) | (8 << 16) | SR_ERO.noNai | SR_ERO.isLabel;
  return object(CLASS.ero, false, words(...ero.flatMap((label) => [header, label << 12])));
}

function lspObject(lsp: LspObject): Buffer {
  const { plspId, operationalState, name, endPoints, errorCode } = lsp;
  let word = (plspId << 12) | (operationalState << 4);
  for (const flag of Object.keys(LSP_FLAGS) as (keyof typeof LSP_FLAGS)[]) {
    if (lsp[flag]) word |= LSP_FLAGS[flag];
  }
  return object(
    CLASS.lsp,
    false,
    words(word),
    endPoints && lspIdentifiersTlv(endPoints),
    name === undefined ? undefined : tlv(TLV.symbolicPathName, Buffer.from(name)),
    errorCode === undefined ? undefined : tlv(TLV.lspErrorCode, words(errorCode)),
  );
}

/** The sender, an LSP ID and a tunnel ID of 0, the extended tunnel ID, and the endpoint (RFC 8231, section 7.3.1). */
function lspIdentifiersTlv({ source, destination }: EndPoints): Buffer {
  return tlv(TLV.lspIdentifiers, joined(address(source), words(0), address(source), address(destination)));
}

function metricObject({ type, value, isBound, wantsValue, isMandatory }: Metric): Buffer {
  const flags = (isBound ? METRIC_FLAGS.bound : 0) | (wantsValue ? METRIC_FLAGS.computed : 0);
  return object(CLASS.metric, isMandatory, Buffer.of(0, 0, flags, type), float(value));
}
