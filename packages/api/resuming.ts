import { setTimeout as sleep } from "node:timers/promises";
import { SrteError } from "#network";
import { abortError } from "./transport.js";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2_000;

/**
 * Follows a watch through outages: whenever it ends with UNAVAILABLE, `open` is called again with the last message.
 * `onOutage` is told once for each, and may throw to give up.
 */
export async function* resuming<Message>(
  open: (last: Message | undefined) => AsyncIterable<Message>,
  signal: AbortSignal | undefined,
  onOutage: (error: SrteError) => void = () => {},
): AsyncIterable<Message> {
  let last: Message | undefined;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * pauseMs)) {
    try {
      for await (const message of open(last)) {
        last = message;
        pauseMs = FIRST_PAUSE_MS;
        yield message;
      }
      return;
    } catch (caught) {
      if (!(caught instanceof SrteError) || caught.code !== "UNAVAILABLE") throw caught;
      if (pauseMs === FIRST_PAUSE_MS) onOutage(caught);
    }
    await sleep(pauseMs, undefined, { signal }).catch(() => {});
    if (signal?.aborted) throw abortError(signal);
  }
}
