import { type AreaLayout, type Call, createServiceClient, SERVICES } from "#api";
import { SrteError } from "#network";
import type { AreaScene } from "#queries/path";
import { Broadcast, type Bus, type Log, type Store, Wakeup } from "#runtime";
import { BACKBONE } from "#solvers/areas";
import { Agents } from "./agents.js";
import { Board } from "./summary-store.js";

export interface HostOptions {
  readonly bus: Bus;
  readonly store: Store;
  readonly log: Log;
  hosts(area: number): boolean;
}

const RETRY_MS = 1_000;
const CHECK_TIMEOUT_MS = 5_000;
/** How long a query waits for a live agent: of an area that it only might pass through, and of one that it needs. */
const GRACE_MS = 500;
const PATIENCE_MS = 120_000;
const POLL_MS = 50;

/** Keeps one network's agents in step, and makes queries wait for those that are catching up. */
export class HostedNetwork {
  readonly agents: Agents;
  readonly stopped: Promise<unknown>;
  private readonly options: HostOptions;
  private readonly stopping = new AbortController();
  private readonly due = new Wakeup();
  private readonly progress = new Broadcast();
  private readonly checks = new Map<
    number,
    { readonly at: number; readonly answer: Promise<boolean>; isAlive: boolean }
  >();

  constructor(layout: AreaLayout, options: HostOptions) {
    const { bus, store, log, hosts } = options;
    this.options = options;
    this.agents = new Agents(layout, new Board(store, layout.network?.name ?? "", layout.incarnation), bus, hosts, log);
    this.stopped = Promise.allSettled([this.followBoard(), this.keepInStep()]);
  }

  get revision(): number {
    return this.agents.layout.network?.revision ?? 0;
  }

  update(layout: AreaLayout): void {
    if (layout.network?.revision !== this.revision) this.agents.layout = layout;
    this.due.notify();
    this.progress.notify();
  }

  doubt(area: number): void {
    this.agents.doubted.add(area);
    this.due.notify();
  }

  stop(): void {
    this.stopping.abort();
  }

  /** `names` are the routers that the query is about, or undefined for all. */
  async scene(names: readonly string[] | undefined, call: Call): Promise<{ scene: AreaScene; revision: number }> {
    const { agents } = this;
    for (const startedAt = performance.now(); ; await this.progress.wait(call, POLL_MS)) {
      if (this.stopping.signal.aborted)
        throw new SrteError("UNAVAILABLE", "the network was replaced or deleted during the call");
      const waitedMs = performance.now() - startedAt;
      const isNeeded = (area: number) => {
        const borders = agents.layout.areas.find((each) => each.area === area)?.borders;
        const isInside = (name: string) => borders?.includes(name) || (agents.directory.get(name) ?? area) === area;
        return area === BACKBONE || !agents.hasSeen(area) || (names?.some(isInside) ?? true);
      };
      const isComing = (area: number) =>
        this.isPresumedAlive(area, waitedMs >= POLL_MS) && (waitedMs < GRACE_MS || isNeeded(area));
      if (waitedMs < PATIENCE_MS && agents.lagging().filter(isComing).length > 0) continue;
      const scene = agents.currentScene();
      if (!scene) throw new SrteError("UNAVAILABLE", "the backbone could not be read from the topology service");
      return { scene, revision: this.revision };
    }
  }

  hasAgent(area: number): Promise<boolean> {
    return this.options.hosts(area) ? Promise.resolve(true) : this.check(area).answer;
  }

  /** An agent is asked only once it seems slow, since most catch up within milliseconds. */
  private isPresumedAlive(area: number, isSlow: boolean): boolean {
    if (area === BACKBONE || this.options.hosts(area)) return true;
    return (!isSlow && this.checks.get(area)?.isAlive !== false) || this.check(area).isAlive;
  }

  private check(area: number) {
    const known = this.checks.get(area);
    if (known && performance.now() - known.at < RETRY_MS) return known;
    const request = { network: this.agents.layout.network?.name, area };
    const agent = createServiceClient(SERVICES.area, this.options.bus, `${area}`);
    const answer = agent.checkAgent(request, { timeoutMs: CHECK_TIMEOUT_MS }).then(
      () => true,
      () => false,
    );
    const check = { at: Infinity, answer, isAlive: true };
    this.checks.set(area, check);
    void answer.then((isAlive) => {
      Object.assign(check, { at: performance.now(), isAlive });
      this.due.notify();
      this.progress.notify();
    });
    return check;
  }

  private async followBoard(): Promise<void> {
    for await (const _ of this.agents.board.changes(this.stopping.signal)) this.due.notify();
  }

  private async keepInStep(): Promise<void> {
    const { signal } = this.stopping;
    for (let pauseMs = Infinity; ; ) {
      await this.due.wait(signal, pauseMs);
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
