import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll } from "../../../routing/checks.fixture.js";
import { CumulativeTree } from "./cumulative-tree.js";

test("each item owns a part of the wheel equal to its weight, through insertions, changes and deletions", () => {
  const steps = fc.array(fc.tuple(fc.nat(20), fc.option(fc.nat(5), { freq: 3 })), { maxLength: 80, size: "max" });
  forAll(steps, 200, (steps) => {
    const tree = new CumulativeTree();
    const weights = new Map<number, number>();
    for (const [item, weight] of steps) {
      if (weight === null) for (const each of [tree, weights]) each.delete(item);
      else for (const each of [tree, weights]) each.set(item, weight);
    }
    const tickets = [...weights].flatMap(([item, weight]) => new Array(weight).fill(item));
    expect([tree.size, tree.total]).toEqual([weights.size, tickets.length]);
    expect(tickets.map((_, i) => tree.pick((i + 0.5) / tickets.length)).sort()).toEqual(tickets.sort());
  });
});

test("never picks an item without weight, even at the wheel's ends", () => {
  const tree = new CumulativeTree();
  expect(tree.pick(0.5)).toBe(-1);
  for (const item of [0, 1, 2]) tree.set(item, 0);
  expect(tree.pick(0.5)).toBe(-1);
  tree.set(1, 1e-300);
  expect([tree.pick(0), tree.pick(1)]).toEqual([1, 1]);
});

test("a huge weight leaves no rounding behind", () => {
  const tree = new CumulativeTree();
  tree.set(0, 1e30);
  tree.set(1, 0.1);
  tree.delete(0);
  expect(tree.total).toBe(0.1);
});
