import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { Shortlist } from "./shortlist.js";

test("keeps the greatest gains above the bar, greatest first and each with its demand, round after round", () => {
  const round = fc.tuple(
    fc.nat(5),
    fc.array(fc.oneof(fc.nat(30), fc.constantFrom(NaN, -1, Infinity)), { size: "medium" }),
  );
  forAll(fc.tuple(fc.integer({ min: 1, max: 12 }), fc.array(round, { minLength: 2 })), 100, ([capacity, rounds]) => {
    const shortlist = new Shortlist(capacity);
    for (const [bar, gains] of rounds) {
      shortlist.clear(bar);
      for (const [demand, gain] of gains.entries()) shortlist.offer(demand, gain);
      shortlist.sort();
      const demands = [...shortlist.demands.subarray(0, shortlist.size)];
      const greatest = gains
        .filter((gain) => gain > bar)
        .sort((a, b) => b - a || 0)
        .slice(0, capacity);
      expect([...shortlist.gains.subarray(0, shortlist.size)]).toEqual(greatest);
      expect(demands.map((demand) => gains[demand])).toEqual(greatest);
      expect(new Set(demands).size).toBe(demands.length);
    }
  });
});
