import { SrteError } from "#network";
import { decodeMessage } from "./decode.js";
import { encodeMessage } from "./encode.js";
import { describeError, ERRORS } from "./errors.js";
import { Framer } from "./framer.js";
import { CLOSE, type ErrorCode, type Message, type Open, type RequestId, SEGMENT_ROUTING } from "./messages.js";

/** The session's only contact with the world, so that an exchange can be replayed. */
export interface SessionHost {
  /** In milliseconds. */
  now(): number;
  write(bytes: Buffer): void;
  /** Asked when a valid Open has come. False if the peer has another session. */
  claimPeer(): boolean;
  onUp(peer: Open): void;
  /** All that is not the session's own business. */
  onMessage(message: Message): void;
  onEnd(reason: string): void;
}

/** OpenWait and KeepWait (RFC 5440, section 6.2). */
const HANDSHAKE_MS = 60_000;
/** Section 6.9. */
const MAX_UNKNOWN_PER_MINUTE = 5;

/** The PCE's side of one session: the handshake, the timers, and what ends it. */
export class Session {
  private state: "open-wait" | "keep-wait" | "up" | "ended" = "open-wait";
  private readonly host: SessionHost;
  private readonly framer = new Framer();
  private own: Open;
  private peer: Open | undefined;
  private hasYielded = false;
  private stateSince: number;
  private heardAt = 0;
  private sentAt = 0;
  private unknownAt: number[] = [];

  constructor(host: SessionHost, keepaliveS: number, sessionId: number) {
    this.host = host;
    this.stateSince = host.now();
    this.own = {
      ...{ kind: "open", version: 1, keepaliveS, deadTimerS: 4 * keepaliveS, sessionId: sessionId % 256 },
      ...{ stateful: { update: true, instantiate: true }, setupTypes: [SEGMENT_ROUTING], maxSegments: Infinity },
    };
    this.send(this.own);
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
    this.heardAt = this.host.now();
    this.handle(message);
    return true;
  }

  /** Call it about once a second. */
  tick(): void {
    const now = this.host.now();
    const { keepaliveS = 0, deadTimerS = 0 } = this.peer ?? {};
    if (this.state !== "up") {
      if (now - this.stateSince >= HANDSHAKE_MS)
        this.refuse(this.state === "open-wait" ? ERRORS.openWaitExpired : ERRORS.keepWaitExpired);
    } else if (keepaliveS > 0 && deadTimerS > 0 && now - this.heardAt > 1_000 * deadTimerS)
      this.close(CLOSE.deadTimer, "the dead timer expired");
    // The next tick would be late.
    else if (this.own.keepaliveS > 0 && now - this.sentAt > 1_000 * (this.own.keepaliveS - 1))
      this.send({ kind: "keepalive" });
  }

  send(message: Message): void {
    if (this.isEnded) return;
    this.sentAt = this.host.now();
    this.host.write(encodeMessage(message));
  }

  sendError(code: ErrorCode, request?: RequestId): void {
    this.send({ kind: "error", requests: request ? [request] : [], srpIds: [], codes: [code] });
  }

  /** Sends an error that ends the session. */
  refuse(code: ErrorCode, request?: RequestId): void {
    this.sendError(code, request);
    this.close(CLOSE.unspecified, `sent ${describeError(code)}`);
  }

  close(code: number, reason: string): void {
    if (this.state === "up") this.send({ kind: "close", reason: code });
    this.end(reason);
  }

  /** Without a word to the peer. */
  end(reason: string): void {
    if (this.isEnded) return;
    this.state = "ended";
    this.host.onEnd(reason);
  }

  private handle(message: Message): void {
    if (message.kind === "close") this.end(`the router closed it, with reason ${message.reason}`);
    else if (this.state === "up") this.handleWhileUp(message);
    else if (message.kind === "error") this.yieldTo(message.proposal, message.codes);
    else if (message.kind === "open" && !this.peer) this.accept(message);
    else if (message.kind === "keepalive" && this.peer) {
      this.state = "up";
      this.host.onUp(this.peer);
    } else this.refuse(ERRORS.badOpen);
  }

  private handleWhileUp(message: Message): void {
    const { kind } = message;
    if (kind === "request" || kind === "report" || kind === "error" || kind === "notification")
      this.host.onMessage(message);
    else if (kind !== "keepalive") {
      this.unknownAt = [...this.unknownAt.filter((at) => this.heardAt - at < 60_000), this.heardAt];
      this.sendError(ERRORS.unsupportedCapability);
      if (this.unknownAt.length >= MAX_UNKNOWN_PER_MINUTE)
        this.close(CLOSE.unknownMessages, "too many unknown messages");
    }
  }

  private accept(open: Open): void {
    if (open.version !== 1) this.refuse(ERRORS.unsupportedVersion);
    else if (open.setupTypes.includes(SEGMENT_ROUTING) && open.maxSegments === undefined)
      this.refuse(ERRORS.missingSrCapability);
    else if (open.maxSegments === 0) this.refuse(ERRORS.zeroDepth);
    else if (!this.host.claimPeer()) this.refuse(ERRORS.secondSession);
    else {
      [this.peer, this.state, this.stateSince] = [open, "keep-wait", this.host.now()];
      this.send({ kind: "keepalive" });
    }
  }

  /** A router may propose other timers, once. */
  private yieldTo(proposal: Open | undefined, codes: readonly ErrorCode[]): void {
    if (!proposal) this.end(`the router refused it: ${codes.map(describeError).join(", ")}`);
    else if (this.hasYielded) this.refuse(ERRORS.unacceptableProposal);
    else {
      this.hasYielded = true;
      this.own = { ...this.own, keepaliveS: proposal.keepaliveS, deadTimerS: proposal.deadTimerS };
      this.send(this.own);
    }
  }
}
