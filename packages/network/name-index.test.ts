import { expect, test } from "vitest";
import { NameIndex } from "./name-index.js";

const index = new NameIndex("nodes", ["Genova", "Geneva", "Oslo", "__proto__", "A"]);

test("finds exact names only", () => {
  expect(["Geneva", "geneva", "__proto__", "constructor"].map((name) => index.find(name))).toEqual([
    1,
    undefined,
    3,
    undefined,
  ]);
});

test.each([
  ["GENEVA", "Geneva"],
  ["Geneav", "Geneva"],
  [" Oslo ", "Oslo"],
  ["a", "A"],
])("suggests the nearest name to %j", (typed, meant) => {
  expect(index.suggest(typed)).toBe(`; did you mean "${meant}"?`);
});

test.each(["Lisbon", "B", ""])("suggests nothing for %j", (typed) => {
  expect(index.suggest(typed)).toBe("");
});
