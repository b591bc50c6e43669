import { type CallOptions, resuming, UnreachableError } from "#api";
import type { GlobalFlags } from "../flags/common.js";
import { isOutputClosed, printJsonLine, printLines, warn } from "../output/terminal.js";

/** A watch that fails this soon, without a message, never started. */
const START_MS = 1_000;

export interface Watch<Message> {
  /** Opens the stream, after the last message if there was one. */
  open(last: Message | undefined): AsyncIterable<Message>;
  toJSON(message: Message): unknown;
  describe(message: Message): readonly string[];
}

/** Prints a watch's messages, with `--json` one document a line. It reconnects after an outage, but not at the start. */
export async function printWatch<Message>(
  flags: GlobalFlags,
  { signal }: CallOptions,
  watch: Watch<Message>,
): Promise<undefined> {
  const startedAt = performance.now();
  let hasReceived = false;
  const messages = resuming(watch.open, signal, (error) => {
    const failedAtStart = error instanceof UnreachableError || performance.now() - startedAt < START_MS;
    if (!hasReceived && failedAtStart) throw error;
    warn(`${error.message}; reconnecting`);
  });
  for await (const message of messages) {
    hasReceived = true;
    await (flags.json ? printJsonLine(watch.toJSON(message)) : printLines(watch.describe(message)));
    if (isOutputClosed()) return;
  }
}
