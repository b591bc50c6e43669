import { setTimeout as sleep } from "node:timers/promises";
import { AckPolicy, DiscardPolicy, type JsMsg, nanos, RetentionPolicy } from "nats";
import { Request } from "#api";
import { SrteError } from "#network";
import { waitAtMost } from "../wait-at-most.js";
import { Wakeup } from "../wakeup.js";
import { apiCode, reasonOf, STORE_FAILED } from "./connection.js";
import type { Stream } from "./stream.js";
import type { Streams } from "./streams.js";
import type { Wire } from "./wire.js";

/** Waiting and running together, for each service. */
const MAX_JOBS = 512;
/** A job goes to another replica after this long without a heartbeat from the one that has it. */
const ACK_WAIT_MS = 5_000;
const PULL_MS = 1_000;

/** Long calls wait in JetStream until a replica has a thread for them, and outlive the replica that takes them. */
export class JobQueue {
  private readonly wire: Wire;
  private readonly streams: Streams;
  private readonly stream: Stream;
  private readonly pulls: Promise<void>[] = [];

  static async open(wire: Wire, streams: Streams): Promise<JobQueue> {
    const stream = await streams.open("jobs", {
      subjects: [wire.subject("job", ">")],
      retention: RetentionPolicy.Workqueue,
      max_msgs_per_subject: MAX_JOBS,
      discard: DiscardPolicy.New,
      discard_new_per_subject: true,
    });
    return new JobQueue(wire, streams, stream);
  }

  private constructor(wire: Wire, streams: Streams, stream: Stream) {
    this.wire = wire;
    this.streams = streams;
    this.stream = stream;
  }

  /**
   * Resolves to a function that withdraws the job. If an answer is lost, the job may be queued twice, which does less
   * harm than a message id would (see `Records`).
   */
  async add(service: string, request: Uint8Array): Promise<() => void> {
    const { seq } = await this.wire.nats.withRetries("queue a job", () =>
      this.stream.publish(this.wire.subject("job", service), request).catch((caught) => {
        if (!isQueueFull(caught)) throw caught;
        const message = `the queue of ${service} is full (${MAX_JOBS} calls); try again later`;
        throw new SrteError("RESOURCE_EXHAUSTED", message);
      }),
    );
    return () => void this.stream.remove(seq).catch(() => {});
  }

  /**
   * For a replica that stops in good order. The job is queued anew, since a second delivery would count against it as
   * if it had killed this replica.
   */
  async handBack(job: JsMsg): Promise<void> {
    const { core } = this.wire.nats;
    try {
      const request = Request.decode(job.data);
      const renewed = Request.encode({ ...request, timeoutMs: timeLeftMs(job, request) }).finish();
      await this.stream.publish(job.subject, renewed);
      job.ack();
    } catch {
      if (!core.isClosed()) job.nak();
    }
  }

  /** Once it resolves, it runs up to `slots` jobs at a time until `signal` fires. */
  async work(service: string, slots: number, run: (job: JsMsg) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { nats } = this.wire;
    const name = service.replaceAll(".", "-");
    const config = {
      durable_name: name,
      filter_subject: this.wire.subject("job", service),
      ack_policy: AckPolicy.Explicit,
      ack_wait: nanos(ACK_WAIT_MS),
      max_ack_pending: MAX_JOBS,
    };
    const { consumers } = nats.manager;
    const stream = this.stream.name;
    await this.streams.require(`open the queue of ${service}`, () =>
      consumers.info(stream, name).catch(() => consumers.add(stream, config)),
    );
    const consumer = await nats.withRetries(`open the queue of ${service}`, () =>
      nats.jetStream.consumers.get(stream, name),
    );
    const freed = new Wakeup();
    let busy = 0;
    const pull = async () => {
      while (!signal.aborted) {
        while (busy >= slots) await freed.wait(signal);
        const job = await consumer.next({ expires: PULL_MS }).catch(() => sleep(PULL_MS, null, { signal }));
        if (job && signal.aborted) await this.handBack(job);
        if (!job || signal.aborted) continue;
        busy++;
        void run(job).finally(() => {
          busy--;
          freed.notify();
        });
      }
    };
    // It fails only by the signal, or with the connection's end.
    this.pulls.push(pull().catch(() => {}));
  }

  /** After the signal: waits out the last request for a job, so that one that still comes is handed back at once. */
  stopped(): Promise<void> {
    return waitAtMost(2 * PULL_MS, Promise.all(this.pulls));
  }

  async lengths(): Promise<Map<string, number>> {
    const start = this.wire.subject("job", "");
    const counts = await this.stream.subjects(`${start}>`);
    return new Map(Object.entries(counts).map(([subject, count]) => [subject.slice(start.length), count]));
  }
}

/** Until the job's deadline, if it has one. */
export function timeLeftMs(job: JsMsg, { timeoutMs }: Request): number | undefined {
  const queuedMs = Math.max(0, Date.now() - job.info.timestampNanos / 1e6);
  return timeoutMs === undefined ? undefined : timeoutMs - queuedMs;
}

export function isQueueFull(caught: unknown): boolean {
  return apiCode(caught) === STORE_FAILED && reasonOf(caught).includes("maximum messages per subject");
}
