import { busNameOf, type Call, callCancelled, type Problem, type Replica, serviceOf } from "#api";
import type { Service } from "../service.js";
import { type Bus, busClosed, notRunning } from "./bus.js";
import { CallScope } from "./call-scope.js";
import { ProcessStatus } from "./process-status.js";

/** A bus within one process. Messages are handed over without a copy. */
export class EmbeddedBus implements Bus {
  readonly status = new ProcessStatus();
  readonly isConnected = true;
  readonly reconnects = 0;
  private readonly services = new Map<string, Service>();
  private readonly running = new Set<CallScope>();
  private closed = false;

  async serve(service: Service): Promise<void> {
    this.services.set(busNameOf(service.definition), service);
  }

  async unary(path: string, request: Uint8Array, call: Call): Promise<Uint8Array> {
    const service = this.find(path, call);
    const scope = new CallScope(call);
    this.running.add(scope);
    try {
      return await scope.race(() => service.unary(path, request, scope));
    } finally {
      this.running.delete(scope);
      scope.release();
    }
  }

  async *stream(path: string, request: Uint8Array, call: Call): AsyncIterable<Uint8Array> {
    const service = this.find(path, call);
    const scope = new CallScope(call);
    this.running.add(scope);
    const responses = service.stream(path, request, scope)[Symbol.asyncIterator]();
    try {
      for (;;) {
        const next = await scope.race(() => responses.next());
        if (next.done) return;
        yield next.value;
      }
    } finally {
      this.running.delete(scope);
      scope.abort(callCancelled());
      // Not awaited: the caller has its outcome, and a handler may be slow to notice the signal.
      responses.return?.().catch(() => {});
    }
  }

  replicaCount(service: string): number {
    return this.services.has(service) ? 1 : 0;
  }

  reactionProblems(): Problem[] {
    return this.status.problems.of("reaction", "rules");
  }

  async replicas(): Promise<Replica[]> {
    return this.status.describe(this.running.size);
  }

  /** No other process calls here. */
  async drain(): Promise<void> {}

  async close(): Promise<void> {
    this.closed = true;
    for (const scope of this.running) scope.abort(busClosed());
  }

  private find(path: string, { shard }: Call): Service {
    if (this.closed) throw busClosed();
    const name = serviceOf(path);
    const service = this.services.get(name);
    if (!service || (shard && service.shards !== "all" && !service.shards?.includes(shard))) throw notRunning(name);
    return service;
  }
}
