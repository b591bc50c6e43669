/** Runs the steps that share a key one after another, in the order of their arrival. */
export class KeyedQueue {
  private readonly tails = new Map<string, Promise<void>>();

  run<Result>(key: string, step: () => Promise<Result>): Promise<Result> {
    const result = (this.tails.get(key) ?? Promise.resolve()).then(step);
    const forget = () => {
      if (this.tails.get(key) === tail) this.tails.delete(key);
    };
    const tail = result.then(forget, forget);
    this.tails.set(key, tail);
    return result;
  }

  /** Resolves once every step queued so far has ended. */
  async drained(): Promise<void> {
    await Promise.all(this.tails.values());
  }
}
