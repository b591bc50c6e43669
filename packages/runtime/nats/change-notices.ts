import { repeat } from "../repeat.js";
import type { Watchers } from "../store/watchers.js";
import type { Nats } from "./connection.js";
import { keyOfSubject, type Records, sequenceOf } from "./records.js";

const CATCH_UP_MS = 2_000;

/**
 * Passes the stream's notices of its writes to the watchers. Notices can be lost, so every watcher looks again after a
 * gap in them, after a reconnect, and if the stream has moved on or gone back in silence.
 */
export function followChanges(nats: Nats, records: Records, watchers: Watchers, signal: AbortSignal): void {
  const { stream } = records;
  let heard = 0;
  const subscription = nats.core.subscribe(`${nats.prefix}.changed.*.*`, {
    callback(_, { subject, headers }) {
      const version = records.readNotice(headers);
      if (sequenceOf(version) > heard + 1) watchers.notifyAll();
      else watchers.notify(keyOfSubject(subject), version);
      heard = Math.max(heard, sequenceOf(version));
    },
  });
  signal.addEventListener("abort", () => subscription.unsubscribe());
  nats.onChange(() => {
    if (nats.isConnected) watchers.notifyAll();
  });

  void repeat(CATCH_UP_MS, signal, async () => {
    const heardBefore = heard;
    const last = (await stream.state().catch(() => undefined))?.last_seq;
    if (last === undefined || (heardBefore <= last && last <= heard)) return;
    if (last < heardBefore)
      nats.log.error({ had: heardBefore, has: last }, "the store on NATS has lost its last writes");
    heard = last;
    watchers.notifyAll();
  });
}

/** NATS gives notice only of writes. */
export function noticeDeletion(nats: Nats, key: string): void {
  nats.core.publish(`${nats.prefix}.changed.${key.replace("/", ".")}`);
}
