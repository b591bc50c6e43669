import { once } from "node:events";
import { type Call, RevisionRef } from "#api";
import { type ErrorCode, FieldError, REASONS, SrteError } from "#network";
import { defineService } from "./service.js";

const method = <Streams extends boolean>(name: string, responseStream: Streams) =>
  ({ name, requestType: RevisionRef, requestStream: false, responseType: RevisionRef, responseStream }) as const;

/** A service that no adapter has heard of. */
export const PROBE = {
  fullName: "test.Probe",
  methods: {
    echo: method("Echo", false),
    fail: method("Fail", false),
    hold: method("Hold", false),
    count: method("Count", true),
    countThenFail: method("CountThenFail", true),
    countThenHold: method("CountThenHold", true),
  },
} as const;

export function createProbe() {
  const gate = new AbortController();
  const calls: Call[] = [];
  const progress = { counted: 0 };
  const service = defineService(PROBE, {
    echo: async (request) => request,
    async fail({ name }) {
      const [code, message, field] = name.split("|");
      if (field) throw new FieldError(field, message, { code: code as ErrorCode, reason: REASONS.noDelay });
      throw message ? new SrteError(code as ErrorCode, message) : new TypeError(name);
    },
    // Ignores its signal, as a careless handler would.
    async hold(request, call) {
      calls.push(call);
      await once(gate.signal, "abort");
      return request;
    },
    async *count({ name, revision }) {
      for (let step = 1; step <= revision; step++) {
        progress.counted = step;
        yield { name, revision: step };
      }
    },
    async *countThenFail({ name, revision }) {
      for (let step = 1; step <= revision; step++) yield { name, revision: step };
      throw new SrteError("NOT_FOUND", "ran out");
    },
    async *countThenHold({ name }, call) {
      calls.push(call);
      yield { name, revision: 1 };
      await once(gate.signal, "abort");
    },
  });
  return { service, calls, progress, release: () => gate.abort() };
}

export async function collect<Value>(values: AsyncIterable<Value>, into: Value[] = []): Promise<Value[]> {
  for await (const value of values) into.push(value);
  return into;
}
