import type { Call } from "#api";
import { Wakeup } from "./wakeup.js";

/** Wakes everyone who is waiting at the time. */
export class Broadcast {
  private readonly waiting = new Set<Wakeup>();

  notify(): void {
    for (const wakeup of this.waiting) wakeup.notify();
  }

  /** Resolves at the next notification, or after the timeout. Throws if the call ends. */
  async wait({ signal }: Call, timeoutMs: number): Promise<void> {
    const wakeup = new Wakeup();
    this.waiting.add(wakeup);
    await wakeup.wait(signal, timeoutMs).finally(() => this.waiting.delete(wakeup));
  }
}
