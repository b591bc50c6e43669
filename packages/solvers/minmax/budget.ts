import { SrteError } from "#network";
import type { Host, Settings } from "./problem.js";

export function throwIfCancelled(host: Host): void {
  if (host.cancelled?.()) throw new SrteError("CANCELLED", "the search was cancelled");
}

/**
 * The time, iteration and work limits of one search. The clock only ever ends a phase, and decides nothing else, so a
 * search that ends before its time limit is repeatable.
 */
export class Budget {
  iterations = 0;
  /** Estimated effort so far, in rough nanoseconds. Phases divide this among them, not time, to stay repeatable. */
  work = 0;
  readonly startedAt: number;
  private readonly host: Host;
  private readonly maxIterations: number;
  private lengthMs: number;
  private stopAt: number;
  private heldBack: (() => number) | undefined;
  private lastCheckAt: number;
  /** A decaying maximum of the time between two checks of the clock. */
  private stepMs = 0;

  /** `reportMs` is reserved for building the result. */
  constructor(settings: Settings, host: Host, reportMs: number) {
    this.host = host;
    this.maxIterations = settings.maxIterations;
    this.startedAt = host.now();
    this.lastCheckAt = this.startedAt;
    const availableMs = Math.min(settings.timeLimitMs, (host.finishBy ?? Infinity) - this.startedAt);
    this.lengthMs = availableMs - Math.min(reportMs, availableMs / 4);
    this.stopAt = this.startedAt + this.lengthMs;
  }

  /** Lets the next phase run until this share of the time has passed, less the share that `heldBack` gives at the time. */
  allowUntil(share: number, heldBack?: () => number): void {
    this.heldBack = heldBack;
    this.stopAt = this.startedAt + share * this.lengthMs;
  }

  /** Ends the present phase this much sooner, but takes no more than half of the time that it has left. */
  reserve(durationMs: number): void {
    this.stopAt -= Math.min(durationMs, Math.max(0, this.stopAt - this.host.now()) / 2);
  }

  /** Ends all later phases this much sooner, but takes no more than a tenth of the whole time. */
  shorten(durationMs: number): void {
    this.lengthMs -= Math.min(durationMs, this.lengthMs / 10);
  }

  elapsedMs(): number {
    return this.host.now() - this.startedAt;
  }

  /** Whether a step as long as the recent ones would overrun the phase. Throws if the caller gave up. */
  outOfTime(): boolean {
    throwIfCancelled(this.host);
    if (this.stopAt === -Infinity) return true;
    const now = this.host.now();
    this.stepMs = Math.max(now - this.lastCheckAt, 0.9 * this.stepMs);
    this.lastCheckAt = now;
    const heldBackMs = this.heldBack && this.lengthMs < Infinity ? this.heldBack() * this.lengthMs : 0;
    if (now + Math.min(this.stepMs, this.lengthMs / 20) + heldBackMs >= this.stopAt) this.stopAt = -Infinity;
    return this.stopAt === -Infinity;
  }

  outOfIterations(): boolean {
    return this.iterations >= this.maxIterations;
  }

  exhausted(): boolean {
    return this.outOfIterations() || this.outOfTime();
  }
}
