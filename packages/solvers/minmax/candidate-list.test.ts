import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { CandidateList } from "./candidate-list.js";

test("keeps the greatest gains above the minimum, greatest first and each with its demand, round after round", () => {
  const round = fc.tuple(
    fc.nat(5),
    fc.array(fc.oneof(fc.nat(30), fc.constantFrom(NaN, -1, Infinity)), { size: "medium" }),
  );
  forAll(fc.tuple(fc.integer({ min: 1, max: 12 }), fc.array(round, { minLength: 2 })), 100, ([capacity, rounds]) => {
    const candidates = new CandidateList(capacity);
    for (const [minGain, gains] of rounds) {
      candidates.clear(minGain);
      for (const [demand, gain] of gains.entries()) candidates.offer(demand, gain);
      candidates.sort();
      const demands = [...candidates.demands.subarray(0, candidates.size)];
      const greatest = gains
        .filter((gain) => gain > minGain)
        .sort((a, b) => b - a || 0)
        .slice(0, capacity);
      expect([...candidates.gains.subarray(0, candidates.size)]).toEqual(greatest);
      expect(demands.map((demand) => gains[demand])).toEqual(greatest);
      expect(new Set(demands).size).toBe(demands.length);
    }
  });
});
