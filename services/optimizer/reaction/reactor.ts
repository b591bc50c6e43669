import { setTimeout as sleep } from "node:timers/promises";
import { createServiceClient, resuming, SERVICES, type Situation, type Transport } from "#api";
import { SrteError } from "#network";
import { builtFile, type Leadership, type Log, WorkerPool } from "#runtime";
import { Duty } from "./duty.js";
import type { reactionTasks } from "./tasks.js";

export interface ReactorOptions {
  readonly bus: Transport;
  readonly leadership: Leadership;
  readonly log: Log;
  readonly threads?: number | undefined;
}

const RESTART_MS = 5_000;

/** Keeps every network that has a reaction under its threshold. Its threads are its own, so it never waits behind a job. */
export class Reactor {
  private readonly options: ReactorOptions;
  private readonly pool: WorkerPool<typeof reactionTasks>;
  private readonly closing = new AbortController();
  private readonly duties = new Map<string, Duty>();
  private readonly running = new Set<Promise<void>>();

  constructor(options: ReactorOptions) {
    const { bus, threads } = options;
    this.options = options;
    this.pool = new WorkerPool({
      name: "reaction loop",
      file: builtFile("services/optimizer/reaction/worker.js"),
      bus,
      threads,
    });
    this.track(this.follow());
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.update([]);
    await Promise.all([...this.running, this.pool.close()]);
  }

  private async follow(): Promise<void> {
    const { bus, log } = this.options;
    const { signal } = this.closing;
    const plans = createServiceClient(SERVICES.plans, bus);
    const onOutage = ({ message }: SrteError) =>
      log.warn({ details: message }, "reactions wait for the topology service");
    while (!signal.aborted) {
      try {
        for await (const { situations } of resuming(() => plans.watchReactions({}, { signal }), signal, onOutage)) {
          if (!signal.aborted) this.update(situations);
        }
      } catch (caught) {
        if (!signal.aborted) log.error({ details: SrteError.from(caught).message }, "cannot follow the reactions");
      }
      await sleep(RESTART_MS, undefined, { signal }).catch(() => {});
    }
  }

  private update(situations: readonly Situation[]): void {
    const { leadership, log } = this.options;
    const present = new Map(situations.map((situation) => [situation.network?.name ?? "", situation]));
    for (const [name, duty] of this.duties) if (!present.has(name) && this.duties.delete(name)) duty.end();
    for (const [name, situation] of present) {
      const known = this.duties.get(name);
      if (known) {
        known.update(situation);
        continue;
      }
      const duty = new Duty(situation, (next, call) => this.pool.run("react", next, call), log);
      this.duties.set(name, duty);
      this.track(leadership(`reaction ${name}`, duty.signal, (signal) => duty.perform(signal)));
    }
  }

  private track(work: Promise<void>): void {
    this.running.add(work);
    void work.finally(() => this.running.delete(work));
  }
}
