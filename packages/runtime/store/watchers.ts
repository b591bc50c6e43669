import { Wakeup } from "../wakeup.js";
import { checkCollection, checkKey, storeClosed } from "./store.js";

/** Who is waiting for changes to a store, by key or collection. */
export class Watchers {
  private readonly waiting = new Map<string, Set<Wakeup>>();
  private isClosed = false;

  async *follow(subject: string, signal?: AbortSignal): AsyncIterable<void> {
    (subject.includes("/") ? checkKey : checkCollection)(subject);
    if (this.isClosed) throw storeClosed();
    const wakeup = new Wakeup();
    const group = this.waiting.get(subject) ?? new Set();
    this.waiting.set(subject, group.add(wakeup));
    try {
      for (;;) {
        yield;
        await wakeup.wait(signal);
      }
    } finally {
      group.delete(wakeup);
      if (group.size === 0) this.waiting.delete(subject);
    }
  }

  notify(key: string): void {
    for (const subject of [key, key.slice(0, key.indexOf("/"))]) {
      for (const wakeup of this.waiting.get(subject) ?? []) wakeup.ring();
    }
  }

  get size(): number {
    return this.waiting.size;
  }

  notifyAll(): void {
    for (const group of this.waiting.values()) for (const wakeup of group) wakeup.ring();
  }

  close(): void {
    this.isClosed = true;
    for (const group of this.waiting.values()) for (const wakeup of group) wakeup.fail(storeClosed());
  }
}
