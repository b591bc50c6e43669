import { type EndPoints, type Ero, type LspEntry, type Message, NO_ATTRIBUTES, SEGMENT_ROUTING } from "#protocols/pcep";
import { isSameEro, type Lsp } from "./lsp.js";

/** What the PCE asks of a PCC about one LSP, in a PCUpd or a PCInitiate. */
export type SrpRequest =
  | {
      readonly kind: "create";
      readonly name: string;
      readonly endPoints: EndPoints;
      readonly color: number;
      readonly ero: Ero;
    }
  | { readonly kind: "update"; readonly lsp: Lsp; readonly ero: Ero }
  | { readonly kind: "remove" | "reclaim" | "return-delegation"; readonly lsp: Lsp };

/** The last request about an LSP. The PCC's answer has the same SRP-ID (RFC 8231, section 7.2). */
export interface SentRequest {
  readonly kind: SrpRequest["kind"];
  /** Empty for the kinds that have none. */
  readonly ero: Ero;
  readonly srpId: number;
  readonly sentAtMs: number;
  /** Why the PCC refused it. Undefined while it has not answered. */
  refusal: string | undefined;
  /** The same request was sent before, and got no answer. */
  readonly wasIgnored: boolean;
}

/** A request that was refused or ignored is sent again after this long. */
const RETRY_MS = 30_000;

export function isAwaited(sent: SentRequest | undefined, nowMs: number): boolean {
  return sent !== undefined && !sent.refusal && nowMs - sent.sentAtMs < RETRY_MS;
}

/** Whether to send `request` now, given the last one about its LSP. */
export function isDue(request: SrpRequest, last: SentRequest | undefined, nowMs: number): boolean {
  if (!last || nowMs - last.sentAtMs >= RETRY_MS) return true;
  // A second creation, even with another ERO, could make a second LSP.
  if (request.kind === "create" && !last.refusal) return false;
  return !repeats(request, last);
}

export function asSent(request: SrpRequest, last: SentRequest | undefined, srpId: number, nowMs: number): SentRequest {
  const wasIgnored = last !== undefined && repeats(request, last) && !last.refusal;
  return { kind: request.kind, ero: eroIn(request), srpId, sentAtMs: nowMs, refusal: undefined, wasIgnored };
}

function repeats(request: SrpRequest, last: SentRequest): boolean {
  return request.kind === last.kind && isSameEro(eroIn(request), last.ero);
}

function eroIn(request: SrpRequest): Ero {
  return "ero" in request ? request.ero : [];
}

/** The ERO that an LSP has, or will have once its PCC has carried out the last request. */
export function expectedEro(lsp: Lsp, last: SentRequest | undefined): Ero {
  return last?.kind === "update" && !last.refusal ? last.ero : lsp.ero;
}

const USUAL_LSP_FLAGS = {
  isDelegated: true,
  isAdminUp: true,
  isSyncing: false,
  isRemoved: false,
  isPceInitiated: false,
  operationalState: 0,
};

/** Each request has a message of its own, since FRRouting reads only one entry. */
export function messageFor(request: SrpRequest, srpId: number): Message {
  // The SRP carries the path setup type (RFC 8408, section 5), and the Remove flag (RFC 8281, section 5.2).
  const srp = { id: srpId, removes: request.kind === "remove", setupType: SEGMENT_ROUTING };
  const message = (kind: "PCUpd" | "PCInitiate", entry: Partial<LspEntry>): Message => ({
    kind,
    entries: [{ srp, attributes: NO_ATTRIBUTES, ...entry }],
  });
  if (request.kind === "create") {
    // The PCC assigns the PLSP-ID (RFC 8281, section 5.3).
    const { name, endPoints, ero, color } = request;
    return message("PCInitiate", { lsp: { ...USUAL_LSP_FLAGS, plspId: 0, name }, endPoints, ero, color });
  }
  const { plspId, isAdminUp, attributes } = request.lsp;
  const lsp = { ...USUAL_LSP_FLAGS, plspId };
  switch (request.kind) {
    case "update":
      // A PCUpd's attributes replace the LSP's constraints, so the reported ones are repeated (RFC 8231, section 6.2).
      return message("PCUpd", { lsp: { ...lsp, isAdminUp }, ero: request.ero, attributes });
    case "return-delegation":
      // RFC 8231, section 5.7.3.
      return message("PCUpd", { lsp: { ...lsp, isAdminUp, isDelegated: false }, ero: [] });
    case "remove":
      // A reported PLSP-ID is never 0, which would remove every PCE-initiated LSP (RFC 8281, section 5.4).
      return message("PCInitiate", { lsp: { ...lsp, isAdminUp: false } });
    case "reclaim":
      // Asks for the delegation of an LSP that an earlier session created (RFC 8281, section 6).
      return message("PCInitiate", { lsp });
  }
}
