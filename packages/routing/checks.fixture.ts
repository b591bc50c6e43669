import fc from "fast-check";
import { expect } from "vitest";

/** SRTE_CASES=50 runs each property on 50 times as many cases. */
const SCALE = Number(process.env.SRTE_CASES ?? 1);

export function forAll<T>(cases: fc.Arbitrary<T>, count: number, check: (each: T) => void): void {
  fc.assert(fc.property(cases, check), { seed: 1, numRuns: count * SCALE, includeErrorInReport: true });
}

export function sample<T>(cases: fc.Arbitrary<T>, count: number): T[] {
  return fc.sample(cases, { seed: 1, numRuns: count * SCALE });
}

/** The tolerance is relative, so a zero must be exact. */
export function expectClose(actual: number, expected: number, tolerance = 1e-12): void {
  if (!(Math.abs(actual - expected) <= tolerance * Math.abs(expected)) || expected === Infinity) {
    expect(actual).toBe(expected);
  }
}

export function expectAllClose(actual: ArrayLike<number>, expected: readonly number[], tolerance?: number): void {
  expect(actual.length).toBe(expected.length);
  for (let i = 0; i < expected.length; i++) expectClose(actual[i], expected[i], tolerance);
}

export function pairsOf(nodeCount: number): [number, number][] {
  return Array.from({ length: nodeCount ** 2 }, (_, i) => [Math.floor(i / nodeCount), i % nodeCount]);
}
