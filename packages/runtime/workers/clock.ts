import { callCancelled } from "#api";
import type { TaskContext } from "./serve-tasks.js";

export interface Clock {
  now(): number;
  readonly stopAt: number;
  /** Throws once the call is cancelled. */
  checkpoint(): void;
}

/**
 * When to stop, on the clock of `performance.now`, so that the reply meets the call's deadline. The margin has a fixed
 * part, `sizeMs` to encode and decode the reply, and slack for a busy machine.
 */
export function finishBy(deadline: number | undefined, sizeMs: number): number {
  if (deadline === undefined) return Infinity;
  const remainingMs = deadline - Date.now();
  const marginMs = Math.min(50 + sizeMs + Math.min(remainingMs / 10, 500), Math.max(remainingMs / 2, 0));
  return performance.now() + remainingMs - marginMs;
}

export function clockFor({ deadline, cancelled }: TaskContext<unknown>, sizeMs: number, timeLimitMs = Infinity): Clock {
  return {
    now: () => performance.now(),
    stopAt: Math.min(performance.now() + timeLimitMs, finishBy(deadline, sizeMs)),
    checkpoint() {
      if (cancelled()) throw callCancelled();
    },
  };
}
