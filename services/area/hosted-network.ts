import { type AreaLayout, type Call, createServiceClient, SERVICES } from "#api";
import { BACKBONE, SrteError } from "#network";
import type { MultiAreaNetwork } from "#queries/path";
import { Broadcast, type Bus, type Log, type Store, Wakeup } from "#runtime";
import { Agents } from "./agents.js";
import { SummaryStore } from "./summary-store.js";

export interface HostOptions {
  readonly bus: Bus;
  readonly store: Store;
  readonly log: Log;
  hosts(area: number): boolean;
}

const RETRY_MS = 1_000;
const CHECK_TIMEOUT_MS = 5_000;
/** How long a query waits for the live agent of an area that its paths only might pass through. */
const GRACE_MS = 500;
/** How long a query waits for the live agent of an area that it needs. */
const MAX_WAIT_MS = 120_000;
const POLL_MS = 50;

/** A CheckAgent call. While it is in flight, `answeredAt` is Infinity and the agent is presumed alive. */
interface LivenessCheck {
  readonly answer: Promise<boolean>;
  answeredAt: number;
  isAlive: boolean;
}

/** Keeps one network's agents in step, and makes queries wait for those that are catching up. */
export class HostedNetwork {
  readonly agents: Agents;
  readonly stopped: Promise<unknown>;
  private readonly options: HostOptions;
  private readonly stopping = new AbortController();
  private readonly syncDue = new Wakeup();
  private readonly progress = new Broadcast();
  private readonly checks = new Map<number, LivenessCheck>();

  constructor(layout: AreaLayout, options: HostOptions) {
    const { bus, store, log, hosts } = options;
    this.options = options;
    this.agents = new Agents(
      layout,
      new SummaryStore(store, layout.network?.name ?? "", layout.incarnation),
      bus,
      hosts,
      log,
    );
    this.stopped = Promise.allSettled([this.followSummaries(), this.syncForever()]);
  }

  get revision(): number {
    return this.agents.layout.network?.revision ?? 0;
  }

  update(layout: AreaLayout): void {
    if (layout.network?.revision !== this.revision) this.agents.layout = layout;
    this.syncDue.notify();
    this.progress.notify();
  }

  republish(area: number): void {
    this.agents.toRepublish.add(area);
    this.syncDue.notify();
  }

  stop(): void {
    this.stopping.abort();
  }

  /**
   * Waits for lagging areas whose agents are alive. `names` are the routers that the query names, or undefined for all.
   */
  async waitForAreas(
    names: readonly string[] | undefined,
    call: Call,
  ): Promise<{ multiArea: MultiAreaNetwork; revision: number }> {
    const { agents } = this;
    for (const startedAt = performance.now(); ; await this.progress.wait(call, POLL_MS)) {
      if (this.stopping.signal.aborted)
        throw new SrteError("UNAVAILABLE", "the network was replaced or deleted during the call");
      const waitedMs = performance.now() - startedAt;
      if (waitedMs < MAX_WAIT_MS) {
        // This also starts a liveness check of every slow agent, so it must not stop at the first.
        const alive = agents.lagging().filter((area) => this.isPresumedAlive(area, waitedMs >= POLL_MS));
        if (alive.some((area) => waitedMs < GRACE_MS || this.isNeeded(area, names))) continue;
      }
      const multiArea = agents.currentNetwork();
      if (!multiArea) throw new SrteError("UNAVAILABLE", "the backbone could not be read from the topology service");
      return { multiArea, revision: this.revision };
    }
  }

  hasAgent(area: number): Promise<boolean> {
    return this.options.hosts(area) ? Promise.resolve(true) : this.check(area).answer;
  }

  /** Whether one of the named routers is, or might be, in the area. */
  private isNeeded(area: number, names: readonly string[] | undefined): boolean {
    const { agents } = this;
    if (area === BACKBONE || !agents.hasSeen(area) || !names) return true;
    const borders = agents.layout.areas.find((each) => each.area === area)?.borders;
    return names.some((name) => borders?.includes(name) || (agents.routerAreas.get(name) ?? area) === area);
  }

  /** An agent is checked only once it seems slow, since most catch up within milliseconds. */
  private isPresumedAlive(area: number, isSlow: boolean): boolean {
    if (area === BACKBONE || this.options.hosts(area)) return true;
    if (!isSlow && this.checks.get(area)?.isAlive !== false) return true;
    return this.check(area).isAlive;
  }

  private check(area: number): LivenessCheck {
    const known = this.checks.get(area);
    if (known && performance.now() - known.answeredAt < RETRY_MS) return known;
    const request = { network: this.agents.layout.network?.name, area };
    const agent = createServiceClient(SERVICES.area, this.options.bus, `${area}`);
    const answer = agent.checkAgent(request, { timeoutMs: CHECK_TIMEOUT_MS }).then(
      () => true,
      () => false,
    );
    const check = { answeredAt: Infinity, answer, isAlive: true };
    this.checks.set(area, check);
    void answer.then((isAlive) => {
      check.answeredAt = performance.now();
      check.isAlive = isAlive;
      this.syncDue.notify();
      this.progress.notify();
    });
    return check;
  }

  private async followSummaries(): Promise<void> {
    for await (const _ of this.agents.summaries.changes(this.stopping.signal)) this.syncDue.notify();
  }

  private async syncForever(): Promise<void> {
    const { signal } = this.stopping;
    for (let pauseMs = Infinity; ; ) {
      await this.syncDue.wait(signal, pauseMs);
      try {
        await this.agents.sync(signal);
        pauseMs = Infinity;
      } catch (caught) {
        const { code, message } = SrteError.from(caught);
        const fields = { network: this.agents.layout.network?.name, code, details: message };
        if (pauseMs === Infinity && !signal.aborted)
          this.options.log.warn(fields, "could not bring the areas up to date");
        pauseMs = RETRY_MS;
      }
      this.progress.notify();
    }
  }
}
