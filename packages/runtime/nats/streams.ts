import type { StreamConfig } from "nats";
import type { Problems } from "../problems.js";
import { repeat } from "../repeat.js";
import { apiCode, type Nats, STREAM_NOT_FOUND } from "./connection.js";
import { Quota } from "./quota.js";
import { Stream } from "./stream.js";

const CHECK_MS = 2_000;
/** An election takes longer than one check, and should not make every process unready. */
const FAILED_CHECKS = 2;

/** What this process needs JetStream to hold. NATS may come back on an empty store, so it is all made again then. */
export class Streams {
  readonly nats: Nats;
  private readonly quota: Quota;
  private readonly opened: Stream[] = [];
  private readonly setUpSteps: (() => Promise<unknown>)[] = [];
  private reconnectsAtSetUp = 0;

  constructor(nats: Nats) {
    this.nats = nats;
    this.quota = new Quota(nats);
  }

  /** Without creating it. */
  named(name: string): Stream {
    return new Stream(this.nats, this.quota, name);
  }

  /** Its name gets the suite's prefix. */
  async open(suffix: string, config: Partial<StreamConfig>): Promise<Stream> {
    const { manager, prefix, replicas, log } = this.nats;
    const stream = this.named(`${prefix}-${suffix}`);
    await this.require(`open ${stream.name}`, async () => {
      try {
        await stream.state();
      } catch (caught) {
        if (apiCode(caught) !== STREAM_NOT_FOUND) throw caught;
        await manager.streams.add({ name: stream.name, num_replicas: replicas, ...config });
        if (this.opened.includes(stream)) log.error({ stream: stream.name }, "NATS has lost a stream; it is empty now");
      }
    });
    this.opened.push(stream);
    return stream;
  }

  /** Runs `step` now and after each reconnect. `doing` completes "cannot …". */
  async require(doing: string, step: () => Promise<unknown>): Promise<void> {
    const retriedStep = () => this.nats.withRetries(doing, step);
    await retriedStep();
    this.setUpSteps.push(retriedStep);
  }

  /** Reports a "service" problem while a stream is missing or has no leader. Returns a function that stops it. */
  keepChecking(problems: Problems): () => void {
    const { nats } = this;
    const stopping = new AbortController();
    let failures = 0;
    void repeat(CHECK_MS, stopping.signal, async () => {
      const problem = await this.check().then(
        () => undefined,
        (caught) => nats.explain("use the streams", caught).message,
      );
      failures = problem && nats.isConnected ? failures + 1 : 0;
      const reported = failures >= FAILED_CHECKS ? problem : undefined;
      const hasChanged = problems.set("service", "streams", reported);
      if (hasChanged && reported && !stopping.signal.aborted)
        nats.log.error({ details: reported }, "JetStream is failing");
    });
    return () => stopping.abort();
  }

  private async check(): Promise<void> {
    const { reconnects } = this.nats;
    if (reconnects !== this.reconnectsAtSetUp) for (const step of this.setUpSteps) await step();
    this.reconnectsAtSetUp = reconnects;
    await Promise.all(this.opened.map((stream) => stream.state()));
  }
}
