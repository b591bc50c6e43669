import { createServiceClient, SERVICES, type Situation, type Transport } from "#api";
import { builtFile, followForever, type Leadership, type Log, WorkerPool } from "#runtime";
import { Duty } from "./duty.js";
import type { reactionTasks } from "./tasks.js";

export interface ReactorOptions {
  readonly bus: Transport;
  readonly leadership: Leadership;
  readonly log: Log;
  readonly threads?: number | undefined;
}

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
    const { signal } = this.closing;
    const open = () => createServiceClient(SERVICES.plans, bus).watchReactions({}, { signal });
    this.track(followForever("the reactions", open, ({ situations }) => this.update(situations), signal, options.log));
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.update([]);
    await Promise.all([...this.running, this.pool.close()]);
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
