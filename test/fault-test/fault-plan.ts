import type { Random } from "#routing";
import { chooseOne, chooseWeighted } from "./choose.js";
import type { FaultKind } from "./history.js";

export interface PlannedFault {
  readonly kind: FaultKind;
  /** A member's name, or "store". */
  readonly target: string;
  /** From the start of the fault before it. */
  readonly delayMs: number;
  /** How long the process stays down or frozen, or the store full. */
  readonly holdMs: number;
}

const MAX_DELAY_MS = 1_600;

const KINDS: Record<FaultKind, { readonly weight: number; readonly holdMs: readonly [number, number] }> = {
  kill: { weight: 35, holdMs: [0, 500] },
  restart: { weight: 20, holdMs: [0, 200] },
  freeze: { weight: 35, holdMs: [50, 1_200] },
  // Longer than the 6 s after which a silent replica's calls are given up.
  "long-freeze": { weight: 6, holdMs: [7_500, 9_000] },
  fill: { weight: 4, holdMs: [1_000, 2_500] },
};

/** The first faults are one of each kind, so that even a short run has them all. */
export function planFaults(
  random: Random,
  count: number,
  kinds: readonly FaultKind[],
  members: readonly string[],
): PlannedFault[] {
  const unused = new Set(kinds);
  return Array.from({ length: count }, () => {
    const kind =
      unused.size > 0 ? chooseOne(random, [...unused]) : chooseWeighted(random, kinds, (each) => KINDS[each].weight);
    unused.delete(kind);
    const [least, most] = KINDS[kind].holdMs;
    return {
      kind,
      target: kind === "fill" ? "store" : chooseOne(random, members),
      delayMs: random.below(MAX_DELAY_MS),
      holdMs: least + random.below(most - least),
    };
  });
}
