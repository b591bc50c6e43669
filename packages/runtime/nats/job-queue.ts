import { setTimeout as sleep } from "node:timers/promises";
import { AckPolicy, DiscardPolicy, type JsMsg, nanos, RetentionPolicy } from "nats";
import { SrteError } from "#network";
import { Wakeup } from "../wakeup.js";
import { within } from "../within.js";
import { apiCode } from "./connection.js";
import type { Wire } from "./wire.js";

/** Waiting and running together, for each service. */
const MAX_JOBS = 512;
/** A job goes to another replica after this long without a sign of life. */
const ACK_WAIT_MS = 5_000;
const PULL_MS = 1_000;
const STREAM_FULL = 10077;

/** Long calls wait in JetStream until a replica has a thread for them, and outlive the replica that takes them. */
export class JobQueue {
  private readonly wire: Wire;
  private readonly stream: string;
  private readonly pulls: Promise<void>[] = [];

  static async open(wire: Wire): Promise<JobQueue> {
    const { nats } = wire;
    const name = `${nats.prefix}-jobs`;
    const config = {
      ...{
        name,
        subjects: [wire.subject("job", ">")],
        num_replicas: nats.replicas,
        retention: RetentionPolicy.Workqueue,
      },
      ...{ max_msgs_per_subject: MAX_JOBS, discard: DiscardPolicy.New, discard_new_per_subject: true },
      duplicate_window: nanos(30_000),
    };
    await nats.patiently(`open ${name}`, () =>
      nats.manager.streams.info(name).catch(() => nats.manager.streams.add(config)),
    );
    return new JobQueue(wire, name);
  }

  private constructor(wire: Wire, stream: string) {
    this.wire = wire;
    this.stream = stream;
  }

  /** Resolves to a function that withdraws the job. */
  async add(service: string, id: string, request: Uint8Array): Promise<() => void> {
    const { nats } = this.wire;
    const { seq } = await nats.patiently("queue a job", () =>
      nats.jetStream.publish(this.wire.subject("job", service), request, { msgID: id }).catch((caught) => {
        if (apiCode(caught) !== STREAM_FULL) throw caught;
        throw new SrteError(
          "RESOURCE_EXHAUSTED",
          `the queue of ${service} is full (${MAX_JOBS} calls); try again later`,
        );
      }),
    );
    return () => void nats.manager.streams.deleteMessage(this.stream, seq, false).catch(() => {});
  }

  /** Once it resolves, it runs up to `slots` jobs at a time until `signal` fires. */
  async work(service: string, slots: number, run: (job: JsMsg) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { nats } = this.wire;
    const name = service.replaceAll(".", "-");
    const config = {
      ...{ durable_name: name, filter_subject: this.wire.subject("job", service) },
      ...{ ack_policy: AckPolicy.Explicit, ack_wait: nanos(ACK_WAIT_MS), max_ack_pending: MAX_JOBS },
    };
    const consumer = await nats.patiently(`open the queue of ${service}`, async () => {
      await nats.manager.consumers.info(this.stream, name).catch(() => nats.manager.consumers.add(this.stream, config));
      return nats.jetStream.consumers.get(this.stream, name);
    });
    const freed = new Wakeup();
    let busy = 0;
    const pull = async () => {
      while (!signal.aborted) {
        while (busy >= slots) await freed.wait(signal);
        const job = await consumer.next({ expires: PULL_MS }).catch(() => sleep(PULL_MS, null, { signal }));
        if (job && signal.aborted) job.nak();
        if (!job || signal.aborted) continue;
        busy++;
        void run(job).finally(() => {
          busy--;
          freed.ring();
        });
      }
    };
    // It fails only by the signal, or with the connection's end.
    this.pulls.push(pull().catch(() => {}));
  }

  /** After the signal: waits out the last request for a job, so that one that still comes is handed back at once. */
  stopped(): Promise<void> {
    return within(2 * PULL_MS, Promise.all(this.pulls));
  }

  async lengths(): Promise<Map<string, number>> {
    const start = this.wire.subject("job", "");
    const { state } = await this.wire.nats.manager.streams.info(this.stream, { subjects_filter: `${start}>` });
    return new Map(
      Object.entries(state.subjects ?? {}).map(([subject, count]) => [subject.slice(start.length), count]),
    );
  }
}
