const CHECK_MS = 500;
const LEAST_PAUSE_MS = 2_000;

/** Notices that this process has stood still, as under SIGSTOP or in a suspended virtual machine. */
export class PauseDetector {
  private checkedAt = Date.now();
  private resumedAt = -Infinity;
  private readonly timer = setInterval(() => this.check(), CHECK_MS).unref();

  /** Infinity if it has never paused. */
  msSincePause(): number {
    // After a pause, a waiting request may be read before the timer fires.
    this.check();
    return this.checkedAt - this.resumedAt;
  }

  close(): void {
    clearInterval(this.timer);
  }

  /** By the wall clock, since the monotonic one stops while a machine is suspended. */
  private check(): void {
    const now = Date.now();
    if (now - this.checkedAt > LEAST_PAUSE_MS) this.resumedAt = now;
    this.checkedAt = now;
  }
}
