import { type Call, PlanState, type Situation } from "#api";
import { type ErrorCode, quote, SrteError } from "#network";
import { type Log, newRequestId, Wakeup } from "#runtime";
import type { Outcome, ReactionJob } from "./tasks.js";

type React = (job: ReactionJob, call: Call) => Promise<Outcome>;

/** Receives a problem for the operator, and undefined once it is gone. "reaction" means that the reaction cannot run. */
export type Report = (kind: "reaction" | "rules", problem: string | undefined) => void;

/** A situation that needs no further search for now. */
interface Checked {
  readonly key: string;
  /** The plan that was installed when the search ended. */
  readonly installedPlan: number;
  /** As in `Outcome`. */
  readonly recheckAtMs: number;
}

/** This leaves 200 ms for the event to arrive and the plan to be stored, so that a reaction takes under a second. */
const DEFAULT_TIME_LIMIT_MS = 800;
const LEAST_TIME_LIMIT_MS = 20;
const RETRY_MS = 1_000;
/** The pause after a failure that is neither an outage nor the input's fault, such as a full store. */
const SLOW_RETRY_MS = 5_000;
/** Reservations can change thousands of times a second, so they alone start a check only this long after the last. */
const RESERVATION_PAUSE_MS = 500;
const STARVED_AFTER_MS = 10_000;
/** A timer cannot be much longer than 24 days, and a hold can. */
const LONGEST_PAUSE_MS = 86_400_000;
const NAMES_SHOWN = 5;
/** Errors that are not retried: only a change of the network, its demands or the reaction can clear them. */
const PERMANENT_ERRORS: readonly ErrorCode[] = ["INVALID_ARGUMENT", "FAILED_PRECONDITION"];

/** The reaction loop of one network. It looks only at the newest situation, so a burst of events gets one search. */
export class ReactionLoop {
  private readonly react: React;
  private readonly log: Log;
  private readonly report: Report;
  private readonly stopping = new AbortController();
  private readonly wakeup = new Wakeup();
  private situation: Situation;
  private readonly superseded = new Int32Array(new SharedArrayBuffer(4));
  private checked: Checked | undefined;
  /** The last search that ran to its end. */
  private lastSearch: { readonly situation: Situation; readonly endedAt: number } | undefined;
  /** Set while every search is superseded before it ends: since when, and how long the last search ran. */
  private starved: { readonly since: number; readonly lastedMs: number } | undefined;

  constructor(situation: Situation, react: React, log: Log, report: Report) {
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
        this.report("reaction", `there is no demand set named ${quote(situation.demandSet.name)}`);
      else if (situation.handled && !situation.mayFollowUp) this.report("reaction", undefined);
      else pauseMs = this.msUntilDue(situation) || (await this.check(situation, signal));
      await this.wakeup.wait(signal, pauseMs).catch(() => {});
    }
    this.report("reaction", undefined);
    this.report("rules", undefined);
  }

  /** A search is due after a change, when a hold ends, and when an approval starts new holds. */
  private msUntilDue(situation: Situation): number {
    const { checked } = this;
    if (checked?.key !== keyOf(situation) || situation.installedPlan > checked.installedPlan) return 0;
    return Math.max(0, Math.min(LONGEST_PAUSE_MS, checked.recheckAtMs - Date.now()));
  }

  /** Runs one search. Resolves to the pause before the next, unless something changes. */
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
    const checked = { key: keyOf(situation), installedPlan: situation.installedPlan, recheckAtMs: Infinity };
    try {
      const { maxUtilization, stored, blockedDemands, recheckAtMs } = await this.react(
        { situation, superseded, timeLimitMs, ignoresNewReservations: this.starved !== undefined },
        { signal, requestId },
      );
      if (stored)
        this.log.info({ ...fields, plan: stored.id, changedDemands: stored.changedDemands, maxUtilization }, "reacted");
      if (maxUtilization > (situation.reaction?.threshold ?? 0))
        this.log.warn({ ...fields, maxUtilization }, "found no plan within the threshold");
      this.report("reaction", undefined);
      this.report("rules", describeBlocked(blockedDemands));
      const installedPlan = stored?.state === PlanState.PLAN_STATE_INSTALLED ? stored.id : checked.installedPlan;
      this.checked = { ...checked, installedPlan, recheckAtMs };
    } catch (caught) {
      const { code, message } = SrteError.from(caught);
      if (code === "ABORTED" || code === "CANCELLED") {
        this.noteSuperseded(startedAt, timeLimitMs);
        return RETRY_MS;
      }
      this.report("reaction", message);
      if (!PERMANENT_ERRORS.includes(code)) return code === "UNAVAILABLE" ? RETRY_MS : SLOW_RETRY_MS;
      this.checked = checked;
    }
    this.lastSearch = { situation, endedAt: performance.now() };
    this.starved = undefined;
    return this.msUntilDue(situation);
  }

  private noteSuperseded(startedAt: number, timeLimitMs: number): void {
    this.starved = { since: this.starved?.since ?? startedAt, lastedMs: performance.now() - startedAt };
    const isStarved = performance.now() - this.starved.since > STARVED_AFTER_MS + timeLimitMs;
    if (isStarved) this.report("reaction", "updates arrive faster than the shortest search ends; send them in batches");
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

function describeBlocked(demands: readonly string[]): string | undefined {
  if (demands.length === 0) return undefined;
  const more = demands.length > NAMES_SHOWN ? ` and ${demands.length - NAMES_SHOWN} more` : "";
  return `the rules leave no list for ${demands.slice(0, NAMES_SHOWN).map(quote).join(", ")}${more}, so the IGP path is used`;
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
