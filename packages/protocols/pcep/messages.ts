// PCEP for SR-MPLS over IPv4: RFC 5440, 8231 (state), 8281 (initiation), 8408 (path setup types) and 8664 (segments).
// Throughout, `isMandatory` is an object's P flag (RFC 5440, section 7.2).

/** The path setup type (RFC 8408) of SR-MPLS. */
export const SEGMENT_ROUTING = 1;

/** Types of the METRIC object: RFC 5440, section 7.8; RFC 8664 for the SID depth; RFC 8233 for the last three. */
export const METRIC = { igp: 1, te: 2, hops: 3, sidDepth: 11, delay: 12, delayVariation: 13, loss: 14 } as const;
/** Reasons in the CLOSE object (RFC 5440, section 7.17). */
export const CLOSE = { unspecified: 1, deadTimer: 2, malformed: 3, unknownMessages: 5 } as const;
/** Flags of the NO-PATH-VECTOR TLV (RFC 5440, section 7.5). */
export const NO_PATH = { unavailable: 0x1, unknownDestination: 0x2, unknownSource: 0x4 } as const;

/** Of a PCEP-ERROR or a NOTIFICATION object. */
export type Code = readonly [type: number, value: number];

/** RFC 5440, section 7.3. */
export interface Open {
  readonly kind: "Open";
  readonly version: number;
  readonly keepaliveS: number;
  readonly deadTimerS: number;
  readonly sessionId: number;
  /** The U flag (RFC 8231, section 7.1.1) and the I flag (RFC 8281, section 4.1). Undefined for a stateless peer. */
  readonly stateful?: { readonly update: boolean; readonly instantiate: boolean } | undefined;
  /** RFC 8408, section 3. */
  readonly setupTypes: readonly number[];
  /** The Maximum SID Depth (RFC 8664, section 4.1.2). Infinity for no limit; undefined without the SR capability. */
  readonly msd?: number | undefined;
}

/** RFC 5440, section 7.8. */
export interface Metric {
  readonly type: number;
  readonly value: number;
  /** The B flag. Without it, the metric is to be minimized. */
  readonly isBound: boolean;
  /** The C flag: the reply is to have the path's value. */
  readonly wantsValue: boolean;
  readonly isMandatory: boolean;
}

/** RFC 5440, section 7.11. The first three are masks of administrative groups. */
export interface Lspa {
  readonly excludeAny: number;
  readonly includeAny: number;
  readonly includeAll: number;
  /** The object's last word, as it is on the wire. */
  readonly prioritiesAndFlags: number;
}

export interface ObjectHeader {
  readonly class: number;
  readonly type: number;
  readonly isMandatory: boolean;
}

export interface Attributes {
  readonly lspa?: Lspa | undefined;
  /** The requested BANDWIDTH (RFC 5440, section 7.7). */
  readonly bytesPerSecond?: number | undefined;
  readonly metrics: readonly Metric[];
  /** The objective function (RFC 5541). */
  readonly objective?: { readonly code: number; readonly isMandatory: boolean } | undefined;
  /** The objects that the decoder does not read. The encoder leaves them out. */
  readonly others: readonly ObjectHeader[];
}

export const NO_ATTRIBUTES: Attributes = { metrics: [], others: [] };

/** IPv4 addresses (RFC 5440, section 7.6). */
export interface EndPoints {
  readonly source: string;
  readonly destination: string;
}

/** An Explicit Route Object, as the label of each SR-ERO subobject, top first (RFC 8664, section 4.3.1). */
export type Ero = readonly number[];

/** Stands in an ERO for any subobject that has no MPLS label. */
export const NOT_A_LABEL = -1;

/** The RP object (RFC 5440, section 7.4). */
export interface RequestParameters {
  readonly id: number;
  readonly flags: number;
  readonly setupType: number;
}

export interface PathRequest extends RequestParameters {
  readonly endPoints?: EndPoints | undefined;
  readonly attributes: Attributes;
  /** The PCErr for a rule of the protocol that the request breaks. */
  readonly fault?: Code | undefined;
}

export interface PathReply extends RequestParameters {
  /** Undefined for NO-PATH. */
  readonly ero?: Ero | undefined;
  readonly noPathVector?: number | undefined;
  readonly attributes: Attributes;
}

/** RFC 8231, section 7.2. */
export interface SrpObject {
  readonly id: number;
  /** The R flag (RFC 8281, section 5.2). */
  readonly removes: boolean;
  readonly setupType: number;
}

/** RFC 8231, section 7.3. */
export interface LspObject {
  readonly plspId: number;
  readonly isDelegated: boolean;
  readonly isSyncing: boolean;
  readonly isRemoved: boolean;
  readonly isAdminUp: boolean;
  /** The Create flag (RFC 8281, section 5.3.1). */
  readonly isPceInitiated: boolean;
  /** 0 down, 1 up, 2 active, 3 going down, 4 going up. */
  readonly operationalState: number;
  /** The symbolic path name (section 7.3.2). */
  readonly name?: string | undefined;
  /** From the LSP identifiers (section 7.3.1). */
  readonly endPoints?: EndPoints | undefined;
  /** Section 7.3.3. */
  readonly errorCode?: number | undefined;
}

/** What a PCRpt, a PCUpd or a PCInitiate says of one LSP. */
export interface LspEntry {
  readonly srp?: SrpObject | undefined;
  readonly lsp?: LspObject | undefined;
  readonly endPoints?: EndPoints | undefined;
  readonly ero?: Ero | undefined;
  readonly attributes: Attributes;
  readonly color?: number | undefined;
}

export interface PCErr {
  readonly kind: "PCErr";
  readonly requests: readonly RequestParameters[];
  readonly srpIds: readonly number[];
  readonly codes: readonly Code[];
  /** The session's characteristics that the peer would accept (RFC 5440, section 6.2). */
  readonly proposal?: Open | undefined;
}

export type Message =
  | Open
  | { readonly kind: "Keepalive" }
  | { readonly kind: "PCReq"; readonly requests: readonly PathRequest[] }
  | { readonly kind: "PCRep"; readonly replies: readonly PathReply[] }
  | { readonly kind: "PCNtf"; readonly requests: readonly RequestParameters[]; readonly codes: readonly Code[] }
  | PCErr
  | { readonly kind: "Close"; readonly reason: number }
  | { readonly kind: "PCRpt" | "PCUpd" | "PCInitiate"; readonly entries: readonly LspEntry[] }
  | { readonly kind: "unknown"; readonly type: number };
