/** Building and encoding interim plans may take 1 / TIME_SHARE of the time of a search. */
const TIME_SHARE = 20;

/** Rate-limits interim values by what they cost to send. Of those that come too soon, the newest waits for `flush`. */
export class InterimSender<Value> {
  private readonly send: (value: Value) => void;
  private readonly now: () => number;
  private waiting: Value | undefined;
  private nextSendAt = -Infinity;

  constructor(send: (value: Value) => void, now: () => number) {
    this.send = send;
    this.now = now;
  }

  offer(value: Value): void {
    this.waiting = value;
    this.flush();
  }

  flush(): void {
    if (this.waiting === undefined) return;
    const startedAt = this.now();
    if (startedAt < this.nextSendAt) return;
    this.send(this.waiting);
    this.waiting = undefined;
    this.nextSendAt = startedAt + TIME_SHARE * (this.now() - startedAt);
  }
}
