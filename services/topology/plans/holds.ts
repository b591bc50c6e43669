import type { GetHoldsResponse } from "#api";

/** The longest hold, as a multiple of the hold time. */
export const MAX_HOLD_FACTOR = 64;

/** What installing one plan did. */
export interface Installation {
  readonly atMs: number;
  /** The demands that it gave a route, or another one. */
  readonly routed: readonly string[];
  readonly withdrawn: readonly string[];
}

export interface PlanHistory {
  /** Oldest first, and ending with the installed plan. */
  readonly installations: readonly Installation[];
  /** Whether the first one started from the IGP. */
  readonly isComplete: boolean;
}

interface RouteState {
  readonly isRouted: boolean;
  readonly sinceMs: number;
  readonly holdMs: number;
}

/**
 * A route is held for the hold time after it is installed. If a demand needs a route again within its hold time of a
 * withdrawal, that time doubles, so oscillating traffic changes the routers ever more rarely.
 */
export function holdsAt(
  nowMs: number,
  { installations, isComplete }: PlanHistory,
  holdTimeMs: number,
): GetHoldsResponse {
  const states = new Map<string, RouteState>();
  for (const { atMs, routed, withdrawn } of installations) {
    for (const demand of withdrawn) {
      states.set(demand, { isRouted: false, sinceMs: atMs, holdMs: states.get(demand)?.holdMs ?? holdTimeMs });
    }
    for (const demand of routed) {
      states.set(demand, { isRouted: true, sinceMs: atMs, holdMs: nextHoldMs(states.get(demand), atMs, holdTimeMs) });
    }
  }
  // A route that the history does not show is older than its first plan, and nothing more is known of it.
  const unknownEndMs = isComplete ? -Infinity : (installations.at(0)?.atMs ?? nowMs) + holdTimeMs;
  if (unknownEndMs > nowMs) return { demands: [], all: true, nextEndInMs: unknownEndMs - nowMs };

  const demands: string[] = [];
  let nextEndMs = Infinity;
  for (const [demand, { isRouted, sinceMs, holdMs }] of states) {
    if (!isRouted || sinceMs + holdMs <= nowMs) continue;
    demands.push(demand);
    nextEndMs = Math.min(nextEndMs, sinceMs + holdMs);
  }
  return { demands, all: false, nextEndInMs: demands.length > 0 ? nextEndMs - nowMs : undefined };
}

function nextHoldMs(before: RouteState | undefined, atMs: number, holdTimeMs: number): number {
  if (before?.isRouted) return before.holdMs;
  const hasFlapped = before !== undefined && atMs - before.sinceMs < before.holdMs;
  return hasFlapped ? Math.min(2 * before.holdMs, MAX_HOLD_FACTOR * holdTimeMs) : holdTimeMs;
}
