import { type Msg, RequestStrategy, type Subscription } from "nats";
import { busNameOf, type Call, Frame, type Problem, Replica } from "#api";
import { SrteError } from "#network";
import { type Bus, busClosed, shuttingDown } from "../bus/bus.js";
import { ProcessStatus } from "../bus/process-status.js";
import type { Service } from "../service.js";
import { waitAtMost } from "../wait-at-most.js";
import { IncomingCalls } from "./incoming-calls.js";
import { JobQueue } from "./job-queue.js";
import { OutgoingCalls } from "./outgoing-calls.js";
import { Peers } from "./peers.js";
import type { Streams } from "./streams.js";
import { ANY_SHARD, TICK_MS, Wire } from "./wire.js";

const STATUS_REPLIES_MS = 400;

/** A bus between processes. Replicas of a service share its calls, and take its jobs from JetStream. */
export class NatsBus implements Bus {
  readonly status = new ProcessStatus();
  private readonly wire: Wire;
  private readonly jobs: JobQueue;
  private readonly outgoing: OutgoingCalls;
  private readonly incoming: IncomingCalls;
  private readonly peers = new Peers();
  /** As in `Presence`. */
  private readonly offered: string[] = [];
  private readonly timer: NodeJS.Timeout;
  private readonly inboxes: Subscription[];
  private readonly offers: Subscription[] = [];
  private readonly draining = new AbortController();
  private isClosed = false;

  static async open(streams: Streams): Promise<NatsBus> {
    const wire = await Wire.open(streams);
    return new NatsBus(wire, await JobQueue.open(wire, streams));
  }

  private constructor(wire: Wire, jobs: JobQueue) {
    const { nats } = wire;
    this.wire = wire;
    this.jobs = jobs;
    this.outgoing = new OutgoingCalls(wire, jobs, this.peers);
    this.incoming = new IncomingCalls(wire, jobs);
    this.inboxes = [
      this.listen(wire.inbox(nats.id, "*"), (message) => this.receive(message)),
      this.listen(wire.inbox("all"), (message) => this.receive(message)),
      this.listen(`${nats.prefix}.roll-call`, (message) => {
        for (const replica of this.status.describe(this.incoming.size))
          message.respond(Replica.encode(replica).finish());
      }),
    ];
    nats.onChange(() => (nats.isConnected ? this.announce() : this.outgoing.connectionLost()));
    this.announce();
    this.timer = setInterval(() => {
      this.announce();
      this.peers.tick();
      this.outgoing.tick();
      this.incoming.tick();
    }, TICK_MS);
  }

  get isConnected(): boolean {
    return this.wire.nats.isConnected;
  }

  get reconnects(): number {
    return this.wire.nats.reconnects;
  }

  replicaCount(service: string): number {
    return this.peers.count(service);
  }

  reactionProblems(): Problem[] {
    return this.peers.problems();
  }

  async serve(service: Service): Promise<void> {
    const { wire, incoming } = this;
    const name = busNameOf(service.definition);
    if (service.jobSlots) {
      await this.jobs.work(
        name,
        service.jobSlots,
        (job) => incoming.serve(service, job.data, job),
        this.draining.signal,
      );
    }
    const shards = service.shards === "all" ? ["*"] : [ANY_SHARD, ...(service.shards ?? [])];
    this.offers.push(
      ...shards.map((shard) =>
        this.listen(wire.subject("call", `${name}.${shard}`), ({ data }) => incoming.serve(service, data), "replicas"),
      ),
      this.listen(wire.replicaSubject(wire.nats.id, name), ({ data }) => incoming.serve(service, data)),
      this.listen(wire.subject("alive", name), (message) => message.respond(), "replicas"),
    );
    this.offered.push(...shards.map((shard) => `${name}.${shard}`));
    this.announce();
    await wire.nats.withRetries(`offer ${name}`, () => wire.nats.core.flush());
  }

  async unary(path: string, request: Uint8Array, call: Call): Promise<Uint8Array> {
    if (this.isClosed) throw busClosed();
    for await (const response of this.outgoing.start(path, request, call, false)) return response;
    throw new SrteError("INTERNAL", `${path} ended without a response`);
  }

  async *stream(path: string, request: Uint8Array, call: Call): AsyncIterable<Uint8Array> {
    if (this.isClosed) throw busClosed();
    yield* this.outgoing.start(path, request, call, true);
  }

  async replicas(): Promise<Replica[]> {
    const { nats } = this.wire;
    if (!nats.isConnected) throw new SrteError("UNAVAILABLE", "the connection to NATS is down");
    const options = { strategy: RequestStrategy.Timer, maxWait: STATUS_REPLIES_MS };
    const replicas: Replica[] = [];
    for await (const { data } of await nats.core.requestMany(`${nats.prefix}.roll-call`, undefined, options)) {
      replicas.push(Replica.decode(data));
    }
    return replicas;
  }

  /** Waiting and running, by service. */
  jobCounts(): Promise<Map<string, number>> {
    return this.jobs.lengths();
  }

  async drain(limitMs: number): Promise<void> {
    this.withdraw();
    const stop = async () => {
      await Promise.allSettled(this.offers.splice(0).map((offer) => offer.drain()));
      this.incoming.abortWatches(shuttingDown());
      await this.incoming.drained();
    };
    await waitAtMost(this.isConnected ? limitMs : 0, stop());
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    this.withdraw();
    clearInterval(this.timer);
    this.outgoing.abortAll(busClosed());
    for (const subscription of [...this.offers, ...this.inboxes]) subscription.unsubscribe();
    await Promise.all([this.incoming.abortAll(shuttingDown()), this.jobs.stopped()]);
  }

  private announce(): void {
    const presence = { offers: this.offered, problems: this.status.problems.of("reaction", "rules") };
    if (this.isConnected) this.wire.send(undefined, { presence });
  }

  private withdraw(): void {
    this.draining.abort();
    this.offered.length = 0;
    this.announce();
  }

  private listen(subject: string, handle: (message: Msg) => unknown, queue?: string): Subscription {
    const { core, log } = this.wire.nats;
    const callback = (error: Error | null, message: Msg) => {
      try {
        if (error) throw error;
        handle(message);
      } catch (caught) {
        log.warn({ subject, reason: `${caught}` }, "ignored a message on NATS");
      }
    };
    return core.subscribe(subject, { queue, callback });
  }

  private receive({ subject, headers, data }: Msg): void {
    if (headers?.code === 503) {
      this.outgoing.noResponders(Number(subject.slice(subject.lastIndexOf(".") + 1)));
      return;
    }
    const frame = Frame.decode(data);
    if (frame.presence) {
      const isNew = this.peers.heard(frame.sender, frame.presence);
      // A process that has just started should not have to wait a tick to learn who is there.
      if (isNew) this.announce();
    }
    this.outgoing.receive(frame);
    this.incoming.receive(frame);
  }
}
