import { createServiceClient, SERVICES, type Situation } from "#api";
import type { SrteError } from "#network";
import { type Bus, builtFile, followForever, type Leadership, type Log, WorkerPool } from "#runtime";
import { ReactionLoop, type Report } from "./reaction-loop.js";
import type { reactionTasks } from "./tasks.js";

export interface ReactorOptions {
  readonly bus: Bus;
  readonly leadership: Leadership;
  readonly log: Log;
}

/** Threads start on demand. There may be more than cores: sharing one delays a reaction less than queueing would. */
const REACTIONS_AT_ONCE = 8;

/**
 * Runs a `ReactionLoop` for every network that has a reaction. It has its own threads, so it never waits behind a job.
 */
export class Reactor {
  private readonly options: ReactorOptions;
  private readonly pool: WorkerPool<typeof reactionTasks>;
  private readonly closing = new AbortController();
  private readonly loops = new Map<string, ReactionLoop>();
  private readonly running = new Set<Promise<void>>();

  constructor(options: ReactorOptions) {
    const { bus } = options;
    this.options = options;
    this.pool = new WorkerPool({
      name: "reaction loop",
      file: builtFile("services/optimizer/reaction/worker.js"),
      bus,
      threads: REACTIONS_AT_ONCE,
      threadsPerOwner: 1,
    });
    const { signal } = this.closing;
    let { reconnects } = bus;
    const open = () => {
      // After a reconnection the store may have been replaced, so every loop starts again.
      if (reconnects !== bus.reconnects) this.update([]);
      reconnects = bus.reconnects;
      return createServiceClient(SERVICES.plans, bus).watchReactions({}, { signal });
    };
    this.track(followForever("the reactions", open, ({ situations }) => this.update(situations), signal, options.log));
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.update([]);
    await Promise.all([...this.running, this.pool.close()]);
  }

  private update(situations: readonly Situation[]): void {
    const present = new Map(situations.map((situation) => [situation.network?.name ?? "", situation]));
    for (const [name, loop] of this.loops) {
      if (present.has(name)) continue;
      this.loops.delete(name);
      loop.stop();
      this.options.bus.status.problems.set("reaction", name, undefined);
      this.options.bus.status.problems.set("rules", name, undefined);
    }
    for (const [name, situation] of present) {
      const known = this.loops.get(name);
      if (known) known.update(situation);
      else this.start(name, situation);
    }
  }

  private start(name: string, situation: Situation): void {
    const { bus, leadership, log } = this.options;
    const report: Report = (kind, problem) => {
      if (this.loops.get(name) !== loop) return;
      const hasChanged = bus.status.problems.set(kind, name, problem);
      if (!hasChanged || !problem) return;
      if (kind === "reaction") log.error({ network: name, details: problem }, "could not react");
      else log.warn({ network: name, details: problem }, "some demands have no allowed list");
    };
    const loop: ReactionLoop = new ReactionLoop(
      situation,
      (next, call) => this.pool.run("react", next, call, name),
      log,
      report,
    );
    this.loops.set(name, loop);
    const onLeaseError = (error: SrteError | undefined) =>
      report("reaction", error && `cannot take its lease: ${error.message}`);
    this.track(leadership(`reaction ${name}`, loop.signal, (signal) => loop.run(signal), onLeaseError));
  }

  private track(work: Promise<void>): void {
    this.running.add(work);
    void work.finally(() => this.running.delete(work));
  }
}
