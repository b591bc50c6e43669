import { randomUUID } from "node:crypto";
import type { Call } from "#api";
import { SrteError } from "#network";
import type { Log } from "./log.js";
import type { Service } from "./service.js";

export interface CallFields {
  /** A call through a gateway to a service on NATS is recorded by both. */
  readonly side: "gateway" | "service";
  readonly method: string;
  readonly requestId: string | undefined;
  readonly peer?: string;
  /** The name of its token. */
  client?: string | undefined;
}

export interface CallMeter {
  begin(fields: CallFields): void;
  end(fields: CallFields, code: string, seconds: number): void;
}

export function newRequestId(): string {
  return randomUUID().slice(-17);
}

/** Writes one log line for each call, and feeds the metrics if there are any. */
export class CallRecorder {
  meter: CallMeter | undefined;
  private readonly log: Log;

  constructor(log: Log) {
    this.log = log;
  }

  /** Returns what to call at the end, with the error if there was one. */
  begin(fields: CallFields): (caught?: unknown) => void {
    const { log, meter } = this;
    const startedAt = performance.now();
    meter?.begin(fields);
    return (caught) => {
      const elapsedMs = performance.now() - startedAt;
      const error = caught === undefined ? undefined : SrteError.from(caught);
      const code = error?.code ?? "OK";
      const { side, method, requestId, peer, client } = fields;
      const entry = { side, method, requestId, peer, client, code, durationMs: Math.round(elapsedMs) };
      meter?.end(fields, code, elapsedMs / 1000);
      if (!error) log.info(entry, "call answered");
      else if (code === "INTERNAL" || code === "DATA_LOSS") log.error({ ...entry, err: caught }, "call failed");
      else log.info({ ...entry, details: error.message.slice(0, 800) }, "call ended without an answer");
    };
  }

  /** The same service, with its calls recorded. */
  wrap(service: Service): Service {
    const begin = (method: string, { requestId }: Call) => this.begin({ side: "service", method, requestId });
    return {
      ...service,
      unary(path, request, call) {
        const finish = begin(path, call);
        const response = service.unary(path, request, call);
        response.then(() => finish(), finish);
        return response;
      },
      async *stream(path, request, call) {
        const finish = begin(path, call);
        let failure: unknown;
        try {
          yield* service.stream(path, request, call);
        } catch (caught) {
          failure = caught;
          throw caught;
        } finally {
          finish(failure);
        }
      },
    };
  }
}
