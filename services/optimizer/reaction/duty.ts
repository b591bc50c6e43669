import type { Call, Situation } from "#api";
import { SrteError } from "#network";
import { type Log, newRequestId, Wakeup } from "#runtime";
import type { Outcome } from "./tasks.js";

type React = (situation: Situation, call: Call) => Promise<Outcome>;

const RETRY_MS = 1_000;

/** The reaction loop of one network. It looks only at the newest situation, so a burst of events gets one search. */
export class Duty {
  private readonly react: React;
  private readonly log: Log;
  private readonly ending = new AbortController();
  private readonly news = new Wakeup();
  private situation: Situation;
  private search: AbortController | undefined;
  private checked: string | undefined;

  constructor(situation: Situation, react: React, log: Log) {
    this.situation = situation;
    this.react = react;
    this.log = log;
  }

  /** Fires once the network has no reaction any more. */
  get signal(): AbortSignal {
    return this.ending.signal;
  }

  end(): void {
    this.ending.abort();
  }

  update(situation: Situation): void {
    // Its plan would be refused as stale.
    if (keyOf(situation) !== keyOf(this.situation)) this.search?.abort();
    this.situation = situation;
    this.news.ring();
  }

  /** Resolves once `signal` fires. */
  async perform(signal: AbortSignal): Promise<void> {
    const stop = () => this.search?.abort();
    signal.addEventListener("abort", stop);
    while (!signal.aborted) {
      const { situation } = this;
      const isDue = !situation.handled && situation.demandSet?.revision !== 0 && keyOf(situation) !== this.checked;
      const isSettled = !isDue || (await this.check(situation));
      await this.news.wait(signal, isSettled ? Infinity : RETRY_MS).catch(() => {});
    }
    signal.removeEventListener("abort", stop);
  }

  /** False if it is worth another try. */
  private async check(situation: Situation): Promise<boolean> {
    const requestId = newRequestId();
    const fields = { requestId, network: situation.network, demandSet: situation.demandSet };
    this.search = new AbortController();
    try {
      const { maxUtilization, stored } = await this.react(situation, { signal: this.search.signal, requestId });
      if (stored)
        this.log.info({ ...fields, plan: stored.id, changedDemands: stored.changedDemands, maxUtilization }, "reacted");
      if (maxUtilization > (situation.reaction?.threshold ?? 0))
        this.log.warn({ ...fields, maxUtilization }, "found no plan within the threshold");
    } catch (caught) {
      const { code, message } = SrteError.from(caught);
      if (code === "ABORTED" || code === "CANCELLED") return false;
      this.log.error({ ...fields, code, details: message }, "could not react");
      if (code === "UNAVAILABLE") return false;
    }
    this.checked = keyOf(situation);
    return true;
  }
}

function keyOf({ incarnation, network, demandSet, reactionVersion }: Situation): string {
  return [incarnation, network?.revision, demandSet?.revision, reactionVersion].join();
}
