import { SrteError } from "#network";
import { decodeMessage } from "./decode.js";
import { encodeMessage } from "./encode.js";
import { describeError, ERRORS } from "./errors.js";
import { Framer } from "./framer.js";
import { CLOSE, type Code, type Message, type Open, type RequestParameters, SEGMENT_ROUTING } from "./messages.js";

/** The session's only contact with the world, so that an exchange can be replayed. */
export interface SessionHost {
  /** In milliseconds. */
  now(): number;
  write(bytes: Buffer): void;
  /** Called for a valid Open, to make this the peer's one session. False if it has another. */
  claimPeer(): boolean;
  onUp(peer: Open): void;
  /** Each PCReq, PCRpt, PCErr and PCNtf that comes while the session is up. */
  onMessage(message: Message): void;
  onEnd(reason: string): void;
}

/** OpenWait and KeepWait (RFC 5440, section 6.2). */
const HANDSHAKE_MS = 60_000;
/** RFC 5440, section 6.9. */
const MAX_UNKNOWN_PER_MINUTE = 5;
const HANDLED_BY_HOST = new Set<Message["kind"]>(["PCReq", "PCRpt", "PCErr", "PCNtf"]);

/** The PCE's side of one session: the handshake, the timers, and what ends it. */
export class Session {
  private state: "open-wait" | "keep-wait" | "up" | "ended" = "open-wait";
  private readonly host: SessionHost;
  private readonly framer = new Framer();
  private ownOpen: Open;
  private peerOpen: Open | undefined;
  private hasAcceptedProposal = false;
  private stateSinceMs: number;
  private receivedAtMs = 0;
  private sentAtMs = 0;
  private unknownAtMs: number[] = [];

  constructor(host: SessionHost, keepaliveS: number, sessionId: number) {
    this.host = host;
    this.stateSinceMs = host.now();
    this.ownOpen = {
      kind: "Open",
      version: 1,
      keepaliveS,
      deadTimerS: 4 * keepaliveS,
      sessionId: sessionId % 256,
      stateful: { update: true, instantiate: true },
      setupTypes: [SEGMENT_ROUTING],
      // A PCE announces no MSD of its own (RFC 8664, section 5.1).
      msd: Infinity,
    };
    this.send(this.ownOpen);
  }

  get isEnded(): boolean {
    return this.state === "ended";
  }

  push(bytes: Buffer): void {
    if (!this.isEnded) this.framer.push(bytes);
  }

  /** Handles the next message, if a whole one has come. */
  step(): boolean {
    let message: Message | undefined;
    try {
      const bytes = this.isEnded ? undefined : this.framer.next();
      message = bytes && decodeMessage(bytes);
    } catch (caught) {
      if (this.state === "up") this.close(CLOSE.malformed, SrteError.from(caught).message);
      else this.refuse(ERRORS.badOpen);
    }
    if (!message) return false;
    this.receivedAtMs = this.host.now();
    this.handle(message);
    return true;
  }

  /** Call it about once a second. */
  tick(): void {
    const now = this.host.now();
    if (this.state !== "up") {
      const code = this.state === "open-wait" ? ERRORS.openWaitExpired : ERRORS.keepWaitExpired;
      if (now - this.stateSinceMs >= HANDSHAKE_MS) this.refuse(code);
      return;
    }
    // The peer's DeadTimer applies to its silence, unless it sends no Keepalives (RFC 5440, section 7.3).
    const { keepaliveS = 0, deadTimerS = 0 } = this.peerOpen ?? {};
    const isPeerDead = keepaliveS > 0 && deadTimerS > 0 && now - this.receivedAtMs > 1_000 * deadTimerS;
    // A Keepalive goes a second early, since the next tick would be late.
    const ownKeepaliveS = this.ownOpen.keepaliveS;
    const isKeepaliveDue = ownKeepaliveS > 0 && now - this.sentAtMs > 1_000 * (ownKeepaliveS - 1);
    if (isPeerDead) this.close(CLOSE.deadTimer, "the dead timer expired");
    else if (isKeepaliveDue) this.send({ kind: "Keepalive" });
  }

  send(message: Message): void {
    if (this.isEnded) return;
    this.sentAtMs = this.host.now();
    this.host.write(encodeMessage(message));
  }

  sendError(code: Code, request?: RequestParameters): void {
    this.send({ kind: "PCErr", requests: request ? [request] : [], srpIds: [], codes: [code] });
  }

  /** Sends an error that ends the session. */
  refuse(code: Code, request?: RequestParameters): void {
    this.sendError(code, request);
    this.close(CLOSE.unspecified, `sent ${describeError(code)}`);
  }

  close(code: number, reason: string): void {
    if (this.state === "up") this.send({ kind: "Close", reason: code });
    this.end(reason);
  }

  /** Ends the session without sending a Close. */
  end(reason: string): void {
    if (this.isEnded) return;
    this.state = "ended";
    this.host.onEnd(reason);
  }

  private handle(message: Message): void {
    if (message.kind === "Close") this.end(`the router closed it, with reason ${message.reason}`);
    else if (this.state === "up") this.handleWhileUp(message);
    else if (message.kind === "PCErr") this.acceptProposal(message.proposal, message.codes);
    else if (message.kind === "Open" && !this.peerOpen) this.accept(message);
    else if (message.kind === "Keepalive" && this.peerOpen) {
      this.state = "up";
      this.host.onUp(this.peerOpen);
    } else this.refuse(ERRORS.badOpen);
  }

  private handleWhileUp(message: Message): void {
    if (HANDLED_BY_HOST.has(message.kind)) this.host.onMessage(message);
    else if (message.kind !== "Keepalive") {
      this.unknownAtMs = [...this.unknownAtMs.filter((at) => this.receivedAtMs - at < 60_000), this.receivedAtMs];
      this.sendError(ERRORS.unsupportedCapability);
      if (this.unknownAtMs.length >= MAX_UNKNOWN_PER_MINUTE)
        this.close(CLOSE.unknownMessages, "too many unknown messages");
    }
  }

  private accept(open: Open): void {
    const fault = faultOfOpen(open);
    if (fault) {
      this.refuse(fault);
      return;
    }
    const isOnlySession = this.host.claimPeer();
    if (!isOnlySession) {
      this.refuse(ERRORS.secondSession);
      return;
    }
    this.peerOpen = open;
    this.state = "keep-wait";
    this.stateSinceMs = this.host.now();
    this.send({ kind: "Keepalive" });
  }

  /** A PCC may answer our Open with a PCErr that proposes other timers, once (RFC 5440, section 6.2). */
  private acceptProposal(proposal: Open | undefined, codes: readonly Code[]): void {
    if (!proposal) this.end(`the router refused it: ${codes.map(describeError).join(", ")}`);
    else if (this.hasAcceptedProposal) this.refuse(ERRORS.unacceptableProposal);
    else {
      this.hasAcceptedProposal = true;
      this.ownOpen = { ...this.ownOpen, keepaliveS: proposal.keepaliveS, deadTimerS: proposal.deadTimerS };
      this.send(this.ownOpen);
    }
  }
}

function faultOfOpen({ version, setupTypes, msd }: Open): Code | undefined {
  if (version !== 1) return ERRORS.unsupportedVersion;
  // Segment Routing needs its capability sub-TLV, and an MSD above 0 (RFC 8664, section 5.1).
  if (setupTypes.includes(SEGMENT_ROUTING) && msd === undefined) return ERRORS.missingSrCapability;
  return msd === 0 ? ERRORS.zeroMsd : undefined;
}
