import { Wakeup } from "../wakeup.js";
import { type Changes, checkCollection, checkKey, storeClosed, type Version } from "./store.js";

interface Watcher {
  readonly wakeup: Wakeup;
  /** What it has yet to be told, as in `Changes`. */
  unread: Map<string, Version | undefined> | undefined;
}

/** Who is waiting for changes to a store, by key or collection. */
export class Watchers {
  private readonly waiting = new Map<string, Set<Watcher>>();
  private isClosed = false;

  async *follow(subject: string, signal?: AbortSignal): AsyncIterable<Changes> {
    if (subject.includes("/")) checkKey(subject);
    else checkCollection(subject);
    if (this.isClosed) throw storeClosed();
    const watcher: Watcher = { wakeup: new Wakeup(), unread: undefined };
    const group = this.waiting.get(subject) ?? new Set();
    group.add(watcher);
    this.waiting.set(subject, group);
    try {
      for (;;) {
        const changes = watcher.unread;
        watcher.unread = new Map();
        if (changes?.size !== 0) yield changes;
        await watcher.wakeup.wait(signal);
      }
    } finally {
      group.delete(watcher);
      if (group.size === 0) this.waiting.delete(subject);
    }
  }

  notify(key: string, version?: Version): void {
    for (const subject of [key, key.slice(0, key.indexOf("/"))]) {
      for (const { unread, wakeup } of this.waiting.get(subject) ?? []) {
        unread?.set(key, version);
        wakeup.notify();
      }
    }
  }

  notifyAll(): void {
    for (const watcher of this.all()) {
      watcher.unread = undefined;
      watcher.wakeup.notify();
    }
  }

  close(): void {
    this.isClosed = true;
    for (const { wakeup } of this.all()) wakeup.fail(storeClosed());
  }

  private all(): Watcher[] {
    return [...this.waiting.values()].flatMap((group) => [...group]);
  }
}
