import fc from "fast-check";
import { expect, test } from "vitest";
import { deltaOf, withDelta } from "./delta.js";

const stored = (value) => JSON.parse(JSON.stringify(value));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: "small" },
    fc.constantFrom(0, 1, "a", "b", true, null),
    fc.array(tie("value")),
    fc.dictionary(fc.constantFrom("value", "items", "fields", "from", "x"), tie("value"), { noNullPrototype: true }),
  ),
}));

/** Shares most of its parts with the original, as a changed record does. */
function edited(original, draw) {
  if (draw(fc.nat, 5) === 0) return draw(() => value);
  if (typeof original !== "object" || original === null) return original;
  const edit = (item) => [[], [item], [item], [edited(item, draw)], [item, draw(() => value)]][draw(fc.nat, 4)];
  if (Array.isArray(original)) return original.flatMap(edit);
  return Object.fromEntries(Object.entries(original).map(([name, item]) => [name, edit(item)[0]]));
}

test("a stored delta turns a stored value into the changed one", () => {
  fc.assert(
    fc.property(value, fc.gen(), (before, draw) => {
      const after = edited(before, draw);
      expect(withDelta(stored(before), stored(deltaOf(before, after)))).toEqual(stored(after));
    }),
    { seed: 1, numRuns: 1_000 },
  );
});

test("its size does not depend on what stayed the same", () => {
  const sizes = [100, 900].map((length) => {
    const list = Array.from({ length }, (_, id) => ({ id, text: "x".repeat(100) }));
    const after = { list: [list[0], ...list.slice(2, -1), { ...list.at(-1), id: 7 }, { id: 8 }], other: list };
    return JSON.stringify(deltaOf({ list, other: list }, after)).length;
  });
  expect(sizes[1]).toBeLessThanOrEqual(sizes[0] + 2);
  expect(sizes[0]).toBeLessThan(150);
});
