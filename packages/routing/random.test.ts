import { expect, test } from "vitest";
import { upTo } from "./oracle.fixture.js";
import { Random } from "./random.js";

function draws(seed: number, count: number): number[] {
  const random = new Random(seed);
  return upTo(count).map(() => random.fraction());
}

/** sfc32 in unbounded integers, where no step depends on JavaScript's 32-bit conversions. */
function sfc32(seed: bigint, count: number): number[] {
  const word = (value: bigint) => BigInt.asUintN(32, value);
  let [a, b, c] = [0x9e3779b9n, word(seed), (seed >> 32n) ^ 0x243f6a88n];
  return upTo(count).map((i) => {
    const output = word(a + b + BigInt(i + 1));
    [a, b, c] = [b ^ (b >> 9n), word(c + (c << 3n)), word(((c << 21n) | (c >> 11n)) + output)];
    return Number(output) / 2 ** 32;
  });
}

test.each([0, 1, 2 ** 32 - 1, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER])("seed %d gives sfc32's sequence", (seed) => {
  expect(draws(seed, 100)).toEqual(sfc32(BigInt(seed), 115).slice(15));
});

test("seeds that differ in low or high bits give different numbers", () => {
  const seeds = upTo(100).flatMap((i) => [i, (i + 1) * 2 ** 32]);
  expect(new Set(seeds.map((seed) => draws(seed, 1)[0])).size).toBe(seeds.length);
});

test("below draws each whole number under the count about equally often", () => {
  const random = new Random(3);
  const counts = new Array(7).fill(0);
  for (let i = 0; i < 70_000; i++) counts[random.below(7)]++;
  expect(Object.keys(counts)).toHaveLength(7);
  for (const count of counts) expect(Math.abs(count - 10_000)).toBeLessThan(400);
});
