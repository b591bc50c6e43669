import { CLOSE, describeError, ERRORS, type LspEntry, type Open, type PCErr, type Session } from "#protocols/pcep";
import type { Step } from "./decide.js";
import { isSameEro, type Lsp, lspAfter, type StateReport } from "./lsp.js";
import { asSent, isDue, messageFor, type SentRequest } from "./srp-request.js";

const MAX_LSPS = 50_000;
/** 0 and 0xFFFFFFFF are reserved (RFC 8231, section 7.2). */
const LAST_SRP_ID = 0xffff_fffe;
/** The notification that the PCE is out of room for a PCC's state (RFC 8231, section 6.1). */
const RESOURCE_LIMIT = [4, 1] as const;

/** The state of one PCC in one session: the LSPs that it has reported, and the requests that it was sent. */
export class PccSession {
  readonly address: string;
  /** The PCC's own Open, with its capabilities. */
  readonly open: Open;
  readonly session: Session;
  /** By PLSP-ID. */
  readonly lsps = new Map<number, Lsp>();
  /** It has reported all its LSPs. Until then it is sent no PCUpd or PCInitiate (RFC 8231, section 5.6). */
  isSynchronized = false;
  /** The source in its latest PCRpt or PCReq, which identifies a PCC that connects from another address. */
  reportedSource: string | undefined;
  private readonly plspIdByName = new Map<string, number>();
  /** By PLSP-ID, or by name for an LSP that is being created. */
  private readonly lastRequests = new Map<number | string, SentRequest>();
  private lastSrpId = 0;

  constructor(address: string, open: Open, session: Session) {
    this.address = address;
    this.open = open;
    this.session = session;
  }

  /** The MSD in its Open (RFC 8664, section 4.1.2): Infinity for no limit, and 0 without the SR capability. */
  get msd(): number {
    return this.open.msd ?? 0;
  }

  lspNamed(name: string): Lsp | undefined {
    const plspId = this.plspIdByName.get(name);
    return plspId === undefined ? undefined : this.lsps.get(plspId);
  }

  lastRequest(plspIdOrName: number | string): SentRequest | undefined {
    return this.lastRequests.get(plspIdOrName);
  }

  forgetRefusal(plspIdOrName: number | string): void {
    if (this.lastRequests.get(plspIdOrName)?.refusal) this.lastRequests.delete(plspIdOrName);
  }

  /** Sends the step's PCUpd or PCInitiate, if it has one and that is not a repeat too soon. */
  request(step: Step): void {
    if (step.kind === "done" || step.kind === "wait") return;
    const key = step.kind === "create" ? step.name : step.lsp.plspId;
    const last = this.lastRequests.get(key);
    const nowMs = performance.now();
    if (!isDue(step, last, nowMs)) return;
    this.lastSrpId = (this.lastSrpId % LAST_SRP_ID) + 1;
    this.lastRequests.set(key, asSent(step, last, this.lastSrpId, nowMs));
    this.session.send(messageFor(step, this.lastSrpId));
  }

  /** Handles one state report of a PCRpt (RFC 8231, section 6.1). */
  handlePCRpt(entry: LspEntry): void {
    const { session } = this;
    const { lsp, ero } = entry;
    if (!this.open.stateful) {
      // RFC 8231, section 5.4.
      session.refuse(ERRORS.reportWithoutCapability);
    } else if (!lsp) {
      session.sendError(ERRORS.missingLsp);
    } else if (lsp.plspId === 0) {
      // The end-of-synchronization marker (RFC 8231, section 5.6).
      this.isSynchronized ||= !lsp.isSyncing;
    } else if (lsp.isRemoved) {
      this.forget(lsp.plspId);
    } else if (!ero) {
      session.sendError(ERRORS.missingEro);
    } else if (this.lsps.size >= MAX_LSPS && !this.lsps.has(lsp.plspId)) {
      session.send({ kind: "PCNtf", requests: [], codes: [RESOURCE_LIMIT] });
      session.close(CLOSE.unspecified, `it reported over ${MAX_LSPS} paths`);
    } else {
      this.record({ ...entry, lsp, ero });
    }
  }

  /** A PCErr refuses the requests whose SRP-IDs it has (RFC 8231, section 6.3). */
  handlePCErr({ srpIds, codes }: PCErr): void {
    if (srpIds.length === 0) return;
    const refusal = `the router answered with ${codes.map(describeError).join(", ")}`;
    for (const sent of this.lastRequests.values()) {
      if (srpIds.includes(sent.srpId)) sent.refusal = refusal;
    }
  }

  private record(report: StateReport): void {
    const known = this.lsps.get(report.lsp.plspId);
    const lsp = lspAfter(report, known);
    this.lsps.set(lsp.plspId, lsp);
    this.reportedSource = lsp.endPoints?.source ?? this.reportedSource;
    if (known?.name !== undefined && known.name !== lsp.name) this.plspIdByName.delete(known.name);
    if (lsp.name !== undefined) {
      this.plspIdByName.set(lsp.name, lsp.plspId);
      // If it was being created, that is done.
      this.lastRequests.delete(lsp.name);
    }
    this.settleUpdate(lsp, report.srp?.id ?? 0, report.lsp.errorCode);
  }

  /** A report answers every PCUpd up to its SRP-ID, and one with SRP-ID 0 is unsolicited (RFC 8231, section 6.1). */
  private settleUpdate({ plspId, ero }: Lsp, srpId: number, lspErrorCode: number | undefined): void {
    const sent = this.lastRequests.get(plspId);
    if (sent?.kind !== "update") return;
    const isAnswer = srpId >= sent.srpId;
    if (isSameEro(ero, sent.ero) && (isAnswer || srpId === 0)) this.lastRequests.delete(plspId);
    else if (isAnswer)
      sent.refusal = `the router kept other labels${lspErrorCode ? `, with LSP error ${lspErrorCode}` : ""}`;
  }

  private forget(plspId: number): void {
    const name = this.lsps.get(plspId)?.name;
    if (name !== undefined) this.plspIdByName.delete(name);
    this.lsps.delete(plspId);
    this.lastRequests.delete(plspId);
  }
}
