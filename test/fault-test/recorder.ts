import { setTimeout as sleep } from "node:timers/promises";
import { type CallOptions, connect, type SrteClient } from "#api";
import { SrteError } from "#network";
import { type Call, type History, outcomeOf, type Request, type RequiredStep } from "./history.js";
import { send } from "./send.js";

const RETRY_PAUSE_MS = 200;
const RETRY_TIMEOUT_MS = 10_000;

export interface SendOptions extends CallOptions {
  /** Any whole number; it picks one of the gateways. */
  readonly gateway: number;
}

/** Makes calls, and records each in the history. */
export class Recorder {
  readonly history: History;
  /** How many calls have ended with OK. */
  acknowledged = 0;
  private readonly gateways: readonly { readonly name: string; readonly client: SrteClient }[];
  /** How long a healed suite may take to end a call, or to carry out a required step. */
  private readonly boundMs: number;
  private isClosed = false;

  constructor(history: History, addresses: ReadonlyMap<string, string>, boundMs: number) {
    this.history = history;
    this.gateways = Array.from(addresses, ([name, address]) => ({ name, client: connect(address) }));
    this.boundMs = boundMs;
  }

  /** Never rejects: an error is the call's outcome. */
  async call(network: string, request: Request, { gateway, ...options }: SendOptions): Promise<Call> {
    const { name, client } = this.gateways[gateway % this.gateways.length];
    const { calls } = this.history;
    const call: Call = { id: calls.length + 1, gateway: name, network, request, start: performance.now() };
    if (this.isClosed) return call;
    calls.push(call);
    const outcome = await send(client, call, { ...options, requestId: `call-${call.id}` }).then(
      (answer) => ({ code: "OK", answer }),
      (caught) => {
        const { code, message } = SrteError.from(caught);
        return { code, message };
      },
    );
    // Closing cancels the calls that hang, which must stay open in the history.
    if (!this.isClosed) Object.assign(call, outcome, { end: performance.now() });
    if (call.code === "OK") this.acknowledged++;
    return call;
  }

  /** Repeats a request, through each gateway in turn, until it succeeds or finds that there is no such network. */
  async require(step: RequiredStep, network: string, request: Request): Promise<boolean> {
    const giveUpAt = performance.now() + this.boundMs;
    for (let gateway = this.history.calls.length; ; gateway++) {
      const call = await this.call(network, request, { gateway, timeoutMs: RETRY_TIMEOUT_MS });
      if (call.code === "OK" || call.code === "NOT_FOUND") return true;
      if (performance.now() > giveUpAt || outcomeOf(call) === "open") {
        call.failedStep = step;
        return false;
      }
      await sleep(RETRY_PAUSE_MS);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.gateways.map(({ client }) => client.close()));
  }
}
