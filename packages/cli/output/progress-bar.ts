const WIDTH = 30;

/** On standard error: redrawn in place on a terminal, and elsewhere a line for each tenth, if it takes a while. */
export class ProgressBar {
  private readonly label: string;
  private readonly startedAt = performance.now();
  private tenths = 0;
  private isDrawn = false;

  constructor(label: string) {
    this.label = label;
  }

  show(share: number): void {
    const filled = Math.round(WIDTH * share);
    const line = `${this.label} [${"#".repeat(filled)}${"-".repeat(WIDTH - filled)}] ${Math.floor(100 * share)}%`;
    const tenths = Math.floor(10 * share);
    this.isDrawn = process.stderr.isTTY;
    if (this.isDrawn) process.stderr.write(`\r${line}`);
    else if (tenths > this.tenths && performance.now() - this.startedAt > 1_000) process.stderr.write(`${line}\n`);
    this.tenths = tenths;
  }

  /** Passes a stream's progress to the bar, and returns its last message. */
  async track<Message extends { readonly progress: number }>(
    messages: AsyncIterable<Message>,
    empty: Message,
  ): Promise<Message> {
    let last = empty;
    try {
      for await (last of messages) this.show(last.progress);
      return last;
    } finally {
      if (this.isDrawn) process.stderr.write("\r\u001b[K");
    }
  }
}
