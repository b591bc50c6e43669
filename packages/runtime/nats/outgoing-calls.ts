import {
  type Call,
  type Confirmation,
  type Frame,
  isJob,
  type Payload,
  type Reply,
  Request,
  routingKey,
  serviceOf,
} from "#api";
import { type ErrorCode, errorFromData, SrteError } from "#network";
import { notRunning } from "../bus/bus.js";
import { CallScope, confirmWanted } from "../bus/call-scope.js";
import { Wakeup } from "../wakeup.js";
import type { JobQueue } from "./job-queue.js";
import type { Peers } from "./peers.js";
import { ANY_SHARD, SILENT_TICKS, WINDOW, type Wire } from "./wire.js";

interface Outgoing {
  readonly service: string;
  readonly isJob: boolean;
  readonly scope: CallScope;
  readonly arrived: Wakeup;
  readonly replies: Reply[];
  isSent: boolean;
  /** Sends the request to another replica. Absent unless it went to one by name. */
  redirect: (() => void) | undefined;
  /** The process that is answering, and how many of its replies have come and have been read. */
  server: string | undefined;
  received: number;
  read: number;
  silentTicks: number;
}

/** The calling side of the NATS bus. */
export class OutgoingCalls {
  private readonly wire: Wire;
  private readonly jobs: JobQueue;
  private readonly peers: Peers;
  private readonly calls = new Map<number, Outgoing>();
  private lastId = 0;

  constructor(wire: Wire, jobs: JobQueue, peers: Peers) {
    this.peers = peers;
    this.wire = wire;
    this.jobs = jobs;
  }

  /** A unary call yields once. */
  async *start(method: string, request: Uint8Array, parent: Call, streams: boolean): AsyncIterable<Uint8Array> {
    const { wire } = this;
    const id = ++this.lastId;
    const scope = new CallScope(parent);
    const call: Outgoing = {
      service: serviceOf(method),
      isJob: isJob(method),
      scope,
      arrived: new Wakeup(),
      replies: [],
      isSent: false,
      redirect: undefined,
      server: undefined,
      received: 0,
      read: 0,
      silentTicks: 0,
    };
    this.calls.set(id, call);
    let payload: Payload | undefined;
    let queued: Promise<() => void> | undefined;
    let hasEnded = false;
    try {
      if (!wire.nats.isConnected) throw disconnected();
      if (call.isJob && !(await scope.race(() => this.isServed(call.service)))) throw notRunning(call.service);
      payload = await scope.race(() => wire.pack(request));
      const timeoutMs = parent.deadline && parent.deadline - Date.now();
      const fields = {
        caller: wire.nats.id,
        call: id,
        method,
        streams,
        payload,
        timeoutMs,
        requestId: parent.requestId ?? "",
      };
      const bytes = Request.encode(fields).finish();
      if (scope.reason) throw scope.reason;
      const adding = call.isJob ? this.jobs.add(call.service, bytes) : undefined;
      queued = adding;
      if (adding) await scope.race(() => adding);
      else this.send(id, call, bytes, parent.shard ?? ANY_SHARD, routingKey(method, request));
      call.isSent = true;

      const fragments: Uint8Array[] = [];
      while (!hasEnded) {
        while (call.replies.length === 0) await call.arrived.wait(scope.signal);
        const [{ data, continues, failure, last, sequence }] = call.replies.splice(0, 1);
        hasEnded = last;
        if (failure) throw errorFromData({ ...failure, code: failure.code as ErrorCode });
        if (sequence === 1) fragments.length = 0;
        if (data) fragments.push(data);
        if (scope.reason) throw scope.reason;
        // A copy even of one fragment: the reader may move it to a thread, and the connection's buffer holds more.
        if (data && !continues) yield Buffer.concat(fragments.splice(0));
        call.read = sequence;
        if (!last && sequence % (WINDOW / 2) === 0)
          wire.send(call.server, { wanted: [{ call: id, replies: sequence }] });
      }
    } finally {
      this.calls.delete(id);
      scope.release();
      if (call.isJob || !hasEnded) wire.send(call.server, { released: [id] });
      if (!call.server)
        queued?.then(
          (withdraw) => withdraw(),
          () => {},
        );
      wire.discard(payload);
    }
  }

  receive({ sender, reply, running, confirm }: Frame): void {
    if (confirm) void this.confirm(sender, confirm);
    for (const { call: id, replies } of running) {
      const call = this.markAlive(id, sender);
      if (call && call.received !== replies) call.arrived.fail(repliesLost());
    }
    if (!reply) return;
    const call = this.markAlive(reply.call, sender, reply.sequence);
    if (call?.received === reply.sequence - 1) {
      call.received++;
      call.replies.push(reply);
      call.arrived.notify();
    } else {
      call?.arrived.fail(repliesLost());
    }
  }

  noResponders(id: number): void {
    const call = this.calls.get(id);
    if (call?.redirect) call.redirect();
    else call?.arrived.fail(notRunning(call.service));
  }

  tick(): void {
    if (this.calls.size === 0) return;
    this.wire.send(undefined, { wanted: Array.from(this.calls, ([call, { read }]) => ({ call, replies: read })) });
    const asked = new Map<string, Promise<boolean>>();
    for (const call of this.calls.values()) {
      if (!call.isSent || call.replies.at(-1)?.last) continue;
      call.silentTicks++;
      if (call.silentTicks % SILENT_TICKS > 0) continue;
      if (!call.isJob) {
        call.arrived.fail(new SrteError("UNAVAILABLE", `the replica of ${call.service} stopped answering`));
        continue;
      }
      // A silent job is in the queue, which is fine while someone works on that.
      const isServed = asked.get(call.service) ?? this.isServed(call.service).catch(() => false);
      asked.set(call.service, isServed);
      void isServed.then((yes) => {
        if (!yes && call.silentTicks > SILENT_TICKS) call.arrived.fail(notRunning(call.service));
      });
    }
  }

  /** Jobs wait for the connection to return. */
  connectionLost(): void {
    for (const call of this.calls.values()) if (!call.isJob) call.arrived.fail(disconnected());
  }

  abortAll(reason: SrteError): void {
    for (const { scope } of this.calls.values()) scope.abort(reason);
  }

  /** NATS would keep giving a frozen replica its share of a queue group's calls, so that is only the fallback. */
  private send(id: number, call: Outgoing, request: Uint8Array, shard: string, key: string | undefined): void {
    const { wire, peers } = this;
    const replica = peers.choose(call.service, shard, key);
    const subject = replica
      ? wire.replicaSubject(replica, call.service)
      : wire.subject("call", `${call.service}.${shard}`);
    call.redirect = undefined;
    if (replica) {
      call.redirect = () => {
        peers.forget(replica);
        this.send(id, call, request, shard, key);
      };
    }
    wire.nats.core.publish(subject, request, { reply: wire.inbox(wire.nats.id, id) });
  }

  /** The serving side of `confirmWanted` waits for this. */
  private async confirm(server: string, request: Confirmation): Promise<void> {
    const call = this.markAlive(request.call, server);
    if (!call) return this.wire.send(server, { released: [request.call] });
    try {
      await confirmWanted(call.scope);
      if (this.calls.has(request.call) && !call.arrived.hasFailed) this.wire.send(server, { confirmed: request });
    } catch (caught) {
      call.arrived.fail(caught);
    }
  }

  private markAlive(id: number, sender: string, sequence?: number): Outgoing | undefined {
    const call = this.calls.get(id);
    if (!call) return undefined;
    // A job that is taken up again answers from the start.
    if (call.server !== sender || (call.isJob && sequence === 1)) {
      call.server = sender;
      call.received = 0;
      call.read = 0;
    }
    call.silentTicks = 0;
    return call;
  }

  private async isServed(service: string): Promise<boolean> {
    if (this.peers.count(service) > 0) return true;
    try {
      await this.wire.nats.core.request(this.wire.subject("alive", service), undefined, { timeout: 5_000 });
      return true;
    } catch (caught) {
      if ((caught as { code?: string }).code === "503") return false;
      throw this.wire.nats.explain(`reach ${service}`, caught);
    }
  }
}

function disconnected(): SrteError {
  return new SrteError("UNAVAILABLE", "the connection to NATS is down");
}

function repliesLost(): SrteError {
  return new SrteError("UNAVAILABLE", "part of the answer was lost on NATS");
}
