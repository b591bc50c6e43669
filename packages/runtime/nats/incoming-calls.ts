import type { JsMsg } from "nats";
import { callCancelled, type Frame, isWatch, type Progress, type Reply, Request } from "#api";
import { errorToData, SrteError } from "#network";
import { CallScope } from "../bus/call-scope.js";
import type { Service } from "../service.js";
import { Wakeup } from "../wakeup.js";
import { type JobQueue, timeLeftMs } from "./job-queue.js";
import { SILENT_TICKS, WINDOW, type Wire } from "./wire.js";

/** Watches count too, and a large network has one for each delegated path. */
const MAX_CALLS = 50_000;
const MAX_DELIVERIES = 4;
/** Stops whatever a handler has left running. Shared, because making an error takes a good part of a quick call. */
const ENDED = callCancelled();
/** NATS cuts off a reader that has 64 MiB waiting, so a window of these must be a small part of that. */
const FRAGMENT_BYTES = 128 * 1024;

interface Incoming {
  readonly request: Request;
  readonly scope: CallScope;
  readonly job: JsMsg | undefined;
  readonly credited: Wakeup;
  /** By number: what `confirmWanted` has asked the caller, and still waits for. */
  readonly confirmations: Map<number, () => void>;
  sent: number;
  read: number;
  silentTicks: number;
  /** For a job: ticks since its last reply left. It stays in the queue until its caller has that. */
  ticksSinceEnd: number | undefined;
}

/** The serving side of the NATS bus. */
export class IncomingCalls {
  private readonly wire: Wire;
  private readonly jobs: JobQueue;
  /** By caller and number. */
  private readonly calls = new Map<string, Incoming>();
  private lastConfirmation = 0;
  private readonly working = new Set<Promise<void>>();

  constructor(wire: Wire, jobs: JobQueue) {
    this.wire = wire;
    this.jobs = jobs;
  }

  get size(): number {
    return this.working.size;
  }

  /** Never rejects. */
  async serve(service: Service, bytes: Uint8Array, job?: JsMsg): Promise<void> {
    const request = readRequest(bytes);
    if (!request) return job?.term();
    const key = `${request.caller}/${request.call}`;
    const earlier = this.calls.get(key);
    // Heartbeats were lost, so the queue has handed out a job that is still running here.
    if (earlier && earlier.ticksSinceEnd === undefined) return;
    const timeoutMs = job ? timeLeftMs(job, request) : request.timeoutMs;
    const deadline = timeoutMs === undefined ? undefined : Date.now() + timeoutMs;
    const scope = new CallScope({ deadline, requestId: request.requestId || undefined }, () =>
      this.confirmWithCaller(call),
    );
    const call: Incoming = {
      request,
      scope,
      job,
      credited: new Wakeup(),
      confirmations: new Map(),
      sent: 0,
      read: 0,
      silentTicks: 0,
      ticksSinceEnd: undefined,
    };
    this.calls.set(key, call);
    const work = this.answer(service, call).catch((caught) => {
      if (this.calls.get(key) !== call) return;
      const { code, message, field = "", reason = "" } = errorToData(caught);
      this.reply(call, { failure: { code, message: message.slice(0, 2_000), field, reason }, last: true });
    });
    this.working.add(work);
    await work;
    this.working.delete(work);
    scope.abort(ENDED);
    call.ticksSinceEnd = 0;
    if (!job) this.calls.delete(key);
  }

  receive({ sender, wanted, released, confirmed }: Frame): void {
    if (confirmed) this.calls.get(`${sender}/${confirmed.call}`)?.confirmations.get(confirmed.number)?.();
    for (const { call: id, replies } of wanted) {
      const call = this.calls.get(`${sender}/${id}`);
      if (!call) continue;
      call.silentTicks = 0;
      call.read = Math.max(call.read, Math.min(replies, call.sent));
      call.credited.notify();
    }
    for (const id of released) this.drop(`${sender}/${id}`, "ack");
  }

  tick(): void {
    const running = new Map<string, Progress[]>();
    for (const [key, call] of this.calls) {
      const { caller, call: id } = call.request;
      // While this process is cut off, silence says nothing about the caller of a job.
      if (!call.job || this.wire.nats.isConnected) call.silentTicks++;
      if (call.ticksSinceEnd !== undefined) call.ticksSinceEnd++;
      if (call.silentTicks > SILENT_TICKS * (call.job ? 2 : 1)) this.drop(key, "ack");
      else if ((call.ticksSinceEnd ?? 0) > SILENT_TICKS) this.drop(key, "nak");
      else call.job?.working();
      if (!this.calls.has(key) || call.ticksSinceEnd !== undefined) continue;
      // A request for confirmation, or its reply, may have been lost.
      for (const number of call.confirmations.keys()) this.wire.send(caller, { confirm: { call: id, number } });
      if (!running.has(caller)) running.set(caller, []);
      running.get(caller)?.push({ call: id, replies: call.sent });
    }
    for (const [caller, calls] of running) this.wire.send(caller, { running: calls });
  }

  abortWatches(reason: SrteError): void {
    for (const { request, scope } of this.calls.values()) if (isWatch(request.method)) scope.abort(reason);
  }

  async drained(): Promise<void> {
    while (this.working.size > 0) await Promise.all(this.working);
  }

  /** Unfinished jobs go back to the queue, and other calls fail. */
  async abortAll(reason: SrteError): Promise<void> {
    const handedBack: Promise<void>[] = [];
    for (const [key, { job, scope, ticksSinceEnd }] of this.calls) {
      if (job) this.calls.delete(key);
      if (job && ticksSinceEnd === undefined) handedBack.push(this.jobs.handBack(job));
      else if (!this.wire.nats.core.isClosed()) job?.ack();
      scope.abort(reason);
    }
    await Promise.all([...handedBack, this.drained()]);
  }

  private async confirmWithCaller({ request, confirmations }: Incoming): Promise<void> {
    const number = ++this.lastConfirmation;
    await new Promise<void>((resolve) => {
      confirmations.set(number, resolve);
      this.wire.send(request.caller, { confirm: { call: request.call, number } });
    });
    confirmations.delete(number);
  }

  private async answer(service: Service, call: Incoming): Promise<void> {
    const { wire } = this;
    const { scope, job } = call;
    const { method, streams, payload = { data: new Uint8Array(), chunks: "" } } = call.request;
    if (this.calls.size > MAX_CALLS) {
      throw new SrteError("RESOURCE_EXHAUSTED", `this replica has ${MAX_CALLS} calls in progress; try again later`);
    }
    if (job && job.info.deliveryCount > MAX_DELIVERIES) {
      throw new SrteError("UNAVAILABLE", `${MAX_DELIVERIES} replicas took this call and none finished it`);
    }
    const request = await scope.race(() => wire.unpack(payload));
    if (!streams) return this.respond(call, await scope.race(() => service.unary(method, request, scope)), true);
    const responses = service.stream(method, request, scope)[Symbol.asyncIterator]();
    try {
      for (;;) {
        await this.untilCredited(call);
        const next = await scope.race(() => responses.next());
        if (next.done) return this.reply(call, { last: true });
        await this.respond(call, next.value, false);
      }
    } finally {
      responses.return?.().catch(() => {});
    }
  }

  /** A large response goes in fragments, not through JetStream, so that reads work while the store is full. */
  private async respond(call: Incoming, response: Uint8Array, last: boolean): Promise<void> {
    const size = Math.min(FRAGMENT_BYTES, this.wire.nats.maxPayloadBytes);
    let rest = response;
    for (; rest.length > size; rest = rest.subarray(size)) {
      this.reply(call, { data: rest.subarray(0, size), continues: true });
      await this.untilCredited(call);
    }
    this.reply(call, { data: rest, last });
  }

  private async untilCredited(call: Incoming): Promise<void> {
    while (call.sent - call.read >= WINDOW) await call.credited.wait(call.scope.signal);
  }

  private reply(call: Incoming, fields: Partial<Reply>): void {
    const { caller, call: id } = call.request;
    const reply = { call: id, sequence: ++call.sent, failure: undefined, last: false, continues: false, ...fields };
    this.wire.send(caller, { reply });
  }

  private drop(key: string, verdict: "ack" | "nak"): void {
    const call = this.calls.get(key);
    this.calls.delete(key);
    call?.scope.abort(callCancelled());
    if (!this.wire.nats.core.isClosed()) call?.job?.[verdict]();
  }
}

/** Undefined for a stray message. The caller's name goes into a subject. */
function readRequest(bytes: Uint8Array): Request | undefined {
  try {
    const request = Request.decode(bytes);
    return /^[\w-]{1,64}$/.test(request.caller) ? request : undefined;
  } catch {
    return undefined;
  }
}
