// PCEP for SR-MPLS over IPv4: RFC 5440, 8231 (state), 8281 (initiation), 8408 (set-up types) and 8664 (segments).

export const SEGMENT_ROUTING = 1;

export const METRIC = { igp: 1, te: 2, hops: 3, depth: 11, delay: 12, delayVariation: 13, loss: 14 } as const;
export const CLOSE = { unspecified: 1, deadTimer: 2, malformed: 3, unknownMessages: 5 } as const;
export const NO_PATH = { unavailable: 0x1, unknownDestination: 0x2, unknownSource: 0x4 } as const;

export type ErrorCode = readonly [type: number, value: number];

export interface Open {
  readonly kind: "open";
  readonly version: number;
  readonly keepaliveS: number;
  readonly deadTimerS: number;
  readonly sessionId: number;
  readonly stateful?: { readonly update: boolean; readonly instantiate: boolean } | undefined;
  readonly setupTypes: readonly number[];
  /** Infinity for no limit. Undefined without the SR capability. */
  readonly maxSegments?: number | undefined;
}

/** `isMandatory` is the object's P flag throughout. */
export interface Metric {
  readonly type: number;
  readonly value: number;
  readonly isBound: boolean;
  readonly isWanted: boolean;
  readonly isMandatory: boolean;
}

export interface Attributes {
  /** Masks of administrative groups, and the rest of the LSPA: its priorities and protection flags, as one word. */
  readonly affinities?:
    | {
        readonly excludeAny: number;
        readonly includeAny: number;
        readonly includeAll: number;
        readonly priorities: number;
      }
    | undefined;
  readonly bytesPerSecond?: number | undefined;
  readonly metrics: readonly Metric[];
  readonly objective?: { readonly code: number; readonly isMandatory: boolean } | undefined;
  /** Objects that are not read, and not written. */
  readonly others: readonly { readonly class: number; readonly type: number; readonly isMandatory: boolean }[];
}

export const NO_ATTRIBUTES: Attributes = { metrics: [], others: [] };

export interface Ends {
  readonly source: string;
  readonly destination: string;
}

/** Top first. A hop that is not an MPLS label is −1. */
export type Labels = readonly number[];

export interface RequestId {
  readonly id: number;
  readonly flags: number;
  readonly setupType: number;
}

export interface PathRequest extends RequestId {
  readonly ends?: Ends | undefined;
  readonly attributes: Attributes;
  /** A rule of the protocol that it breaks. */
  readonly fault?: ErrorCode | undefined;
}

export interface PathReply extends RequestId {
  /** Undefined for NO-PATH. */
  readonly labels?: Labels | undefined;
  readonly noPathVector?: number | undefined;
  readonly attributes: Attributes;
}

export interface Lsp {
  readonly id: number;
  readonly isDelegated: boolean;
  readonly isSyncing: boolean;
  readonly isRemoved: boolean;
  readonly isAdminUp: boolean;
  readonly isCreated: boolean;
  /** 0 down, 1 up, 2 active, 3 going down, 4 going up. */
  readonly state: number;
  readonly name?: string | undefined;
  readonly ends?: Ends | undefined;
  readonly errorCode?: number | undefined;
}

/** One entry of a report, an update or an initiation. */
export interface LspEntry {
  readonly srp?: { readonly id: number; readonly removes: boolean; readonly setupType: number } | undefined;
  readonly lsp?: Lsp | undefined;
  readonly ends?: Ends | undefined;
  readonly labels?: Labels | undefined;
  readonly attributes: Attributes;
  readonly color?: number | undefined;
}

export type Message =
  | Open
  | { readonly kind: "keepalive" }
  | { readonly kind: "request"; readonly requests: readonly PathRequest[] }
  | { readonly kind: "reply"; readonly replies: readonly PathReply[] }
  | { readonly kind: "notification"; readonly requests: readonly RequestId[]; readonly codes: readonly ErrorCode[] }
  | {
      readonly kind: "error";
      readonly requests: readonly RequestId[];
      readonly srpIds: readonly number[];
      readonly codes: readonly ErrorCode[];
      readonly proposal?: Open | undefined;
    }
  | { readonly kind: "close"; readonly reason: number }
  | { readonly kind: "report" | "update" | "initiate"; readonly entries: readonly LspEntry[] }
  | { readonly kind: "unknown"; readonly type: number };
