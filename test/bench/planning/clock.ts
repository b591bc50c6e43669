/** A solver's clock, which tells it to stop after `limitMs`. */
export function clockWithLimit(limitMs: number): { now(): number; stopAt: number; checkpoint(): void } {
  return { now: () => performance.now(), stopAt: performance.now() + limitMs, checkpoint() {} };
}
