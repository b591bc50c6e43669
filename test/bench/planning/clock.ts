/** The clock of a solver that may take this long. */
export function clockWithLimit(limitMs: number): { now(): number; stopAt: number; checkpoint(): void } {
  return { now: () => performance.now(), stopAt: performance.now() + limitMs, checkpoint() {} };
}
