import { type CallOptions, resuming } from "#api";
import type { GlobalFlags } from "../flags/common.js";
import { isOutputClosed, printJsonLine, printLines, warn } from "../output/terminal.js";

export interface Watch<Message> {
  /** Opens the stream, after the last message if there was one. */
  open(last: Message | undefined): AsyncIterable<Message>;
  toJSON(message: Message): unknown;
  describe(message: Message): readonly string[];
}

/** Prints a watch, one JSON document a line, and rides out outages. A server that is not there at the start is an error. */
export async function printWatch<Message>(
  flags: GlobalFlags,
  { signal }: CallOptions,
  watch: Watch<Message>,
): Promise<undefined> {
  const startedAt = performance.now();
  let hasHeard = false;
  const messages = resuming(watch.open, signal, (error) => {
    if (!hasHeard && (error.message.startsWith("cannot reach") || performance.now() - startedAt < 1_000)) throw error;
    warn(`${error.message}; reconnecting`);
  });
  for await (const message of messages) {
    hasHeard = true;
    await (flags.json ? printJsonLine(watch.toJSON(message)) : printLines(watch.describe(message)));
    if (isOutputClosed()) return;
  }
}
