/** Writing up and encoding interim plans may take one part in this many of the search's time. */
const TIME_SHARE = 20;

/** Sends interim values as often as their cost allows. Of those that come sooner, the newest waits for `flush`. */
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
