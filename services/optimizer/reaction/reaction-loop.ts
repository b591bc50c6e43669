import type { Call, Situation } from "#api";
import { type ErrorCode, quote, SrteError } from "#network";
import { type Log, newRequestId, Wakeup } from "#runtime";
import type { Outcome, ReactionJob } from "./tasks.js";

type React = (job: ReactionJob, call: Call) => Promise<Outcome>;

/** This leaves 200 ms for the event to arrive and the plan to be stored, so that a reaction takes under a second. */
const DEFAULT_TIME_LIMIT_MS = 800;
const LEAST_TIME_LIMIT_MS = 20;
const RETRY_MS = 1_000;
/** The pause after a failure that is neither an outage nor the input's fault, such as a full store. */
const SLOW_RETRY_MS = 5_000;
/** Reservations can change thousands of times a second, so they alone start a check only this long after the last. */
const RESERVATION_PAUSE_MS = 500;
const STARVED_AFTER_MS = 10_000;
/** Errors that are not retried: only a change of the network, its demands or the reaction can clear them. */
const PERMANENT_ERRORS: readonly ErrorCode[] = ["INVALID_ARGUMENT", "FAILED_PRECONDITION"];

/** The reaction loop of one network. It looks only at the newest situation, so a burst of events gets one search. */
export class ReactionLoop {
  private readonly react: React;
  private readonly log: Log;
  /** Receives the reason why the reaction cannot run, and undefined once it can again. */
  private readonly report: (problem: string | undefined) => void;
  private readonly stopping = new AbortController();
  private readonly wakeup = new Wakeup();
  private situation: Situation;
  private readonly superseded = new Int32Array(new SharedArrayBuffer(4));
  /** The key of the last situation that needs no further search. */
  private checked: string | undefined;
  /** The last search that ran to its end. */
  private lastSearch: { readonly situation: Situation; readonly endedAt: number } | undefined;
  /** Set while every search is superseded before it ends: since when, and how long the last search ran. */
  private starved: { readonly since: number; readonly lastedMs: number } | undefined;

  constructor(situation: Situation, react: React, log: Log, report: (problem: string | undefined) => void) {
    this.report = report;
    this.situation = situation;
    this.react = react;
    this.log = log;
  }

  /** Fires once the network has no reaction any more. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  stop(): void {
    this.stopping.abort();
  }

  update(situation: Situation): void {
    // A search that is still running is stopped, since its plan would be refused as stale. Reservations stop only the
    // first, or a stream of them would leave time for none.
    const mayGoOn = this.starved !== undefined && differInReservationsAlone(situation, this.situation);
    if (!mayGoOn && keyOf(situation) !== keyOf(this.situation)) Atomics.store(this.superseded, 0, 1);
    this.situation = situation;
    this.wakeup.notify();
  }

  /** Reacts to each new situation until `signal` fires, as it does when this replica loses the lease. */
  async run(signal: AbortSignal): Promise<void> {
    // Any reported problem was cleared when the lease was last lost, so the situation is checked again.
    this.checked = undefined;
    while (!signal.aborted) {
      const { situation } = this;
      let pauseMs = Infinity;
      if (situation.demandSet?.revision === 0)
        this.report(`there is no demand set named ${quote(situation.demandSet.name)}`);
      else if (situation.handled) this.report(undefined);
      else if (keyOf(situation) !== this.checked) pauseMs = await this.check(situation, signal);
      await this.wakeup.wait(signal, pauseMs).catch(() => {});
    }
    this.report(undefined);
  }

  /** Runs one search. Resolves to the pause before a retry, or Infinity if none is needed. */
  private async check(situation: Situation, signal: AbortSignal): Promise<number> {
    const { lastSearch } = this;
    const waitMs = (lastSearch?.endedAt ?? 0) + RESERVATION_PAUSE_MS - performance.now();
    if (waitMs > 0 && lastSearch && differInReservationsAlone(lastSearch.situation, situation)) return waitMs;

    const requestId = newRequestId();
    const fields = { requestId, network: situation.network, demandSet: situation.demandSet };
    const { superseded } = this;
    const startedAt = performance.now();
    const timeLimitMs = this.timeLimitFor(situation);
    Atomics.store(superseded, 0, 0);
    try {
      const { maxUtilization, stored } = await this.react(
        { situation, superseded, timeLimitMs, ignoresNewReservations: this.starved !== undefined },
        { signal, requestId },
      );
      if (stored)
        this.log.info({ ...fields, plan: stored.id, changedDemands: stored.changedDemands, maxUtilization }, "reacted");
      if (maxUtilization > (situation.reaction?.threshold ?? 0))
        this.log.warn({ ...fields, maxUtilization }, "found no plan within the threshold");
      this.report(undefined);
    } catch (caught) {
      const { code, message } = SrteError.from(caught);
      if (code === "ABORTED" || code === "CANCELLED") {
        this.noteSuperseded(startedAt, timeLimitMs);
        return RETRY_MS;
      }
      this.report(message);
      if (!PERMANENT_ERRORS.includes(code)) return code === "UNAVAILABLE" ? RETRY_MS : SLOW_RETRY_MS;
    }
    this.checked = keyOf(situation);
    this.lastSearch = { situation, endedAt: performance.now() };
    this.starved = undefined;
    return Infinity;
  }

  private noteSuperseded(startedAt: number, timeLimitMs: number): void {
    this.starved = { since: this.starved?.since ?? startedAt, lastedMs: performance.now() - startedAt };
    const isStarved = performance.now() - this.starved.since > STARVED_AFTER_MS + timeLimitMs;
    if (isStarved) this.report("updates arrive faster than the shortest search ends; send them in batches");
  }

  /**
   * Once searches have been superseded for longer than the full limit, the next is short enough to end between events.
   */
  private timeLimitFor({ reaction }: Situation): number {
    const { starved } = this;
    const fullMs = reaction?.timeLimitMs ?? DEFAULT_TIME_LIMIT_MS;
    if (!starved || performance.now() - starved.since < fullMs) return fullMs;
    return Math.min(fullMs, Math.max(LEAST_TIME_LIMIT_MS, starved.lastedMs / 2));
  }
}

function keyOf(situation: Situation): string {
  return [keyWithoutReservations(situation), situation.loadVersion?.reservations].join();
}

function keyWithoutReservations({ incarnation, network, demandSet, reactionVersion, loadVersion }: Situation): string {
  return [incarnation, network?.revision, demandSet?.revision, reactionVersion, loadVersion?.policies].join();
}

function differInReservationsAlone(a: Situation, b: Situation): boolean {
  return keyWithoutReservations(a) === keyWithoutReservations(b) && keyOf(a) !== keyOf(b);
}
