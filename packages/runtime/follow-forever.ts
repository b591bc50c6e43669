import { setTimeout as sleep } from "node:timers/promises";
import { resuming } from "#api";
import { SrteError } from "#network";
import type { Log } from "./log.js";

const RESTART_MS = 2_000;

/** Passes each message of a watch to `handle` until `signal` fires, and starts the watch again after any failure. */
export async function followForever<Message>(
  subject: string,
  open: () => AsyncIterable<Message>,
  handle: (message: Message) => unknown,
  signal: AbortSignal,
  log: Log,
): Promise<void> {
  const onOutage = ({ message }: SrteError) => log.warn({ details: message }, `waiting to follow ${subject}`);
  while (!signal.aborted) {
    try {
      for await (const message of resuming(open, signal, onOutage)) if (!signal.aborted) await handle(message);
    } catch (caught) {
      if (!signal.aborted) log.error({ details: SrteError.from(caught).message }, `cannot follow ${subject}`);
    }
    await sleep(RESTART_MS, undefined, { signal }).catch(() => {});
  }
}
