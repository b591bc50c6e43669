/** The delay bound that a limit on stretch sets. Delays are whole numbers, and 1.15 × 100 must not round below 115. */
export function stretchedDelayUs(igpDelayUs: number, maxStretch: number): number {
  return Math.floor(maxStretch * igpDelayUs * (1 + 1e-12));
}
