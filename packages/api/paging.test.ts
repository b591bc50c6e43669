import fc from "fast-check";
import { expect, test } from "vitest";
import { pageOf } from "./paging.js";

const byName = (name) => [name];

test("a list that changes between pages gives each item that stays once, in order", () => {
  const names = fc.uniqueArray(fc.string({ unit: "grapheme", maxLength: 3 }), { maxLength: 30 });
  fc.assert(
    fc.property(
      names,
      fc.array(names, { minLength: 1 }),
      fc.integer({ min: 1, max: 7 }),
      (staying, others, pageSize) => {
        const seen = [];
        let pageToken = "";
        for (let turn = 0; turn === 0 || pageToken !== ""; turn++) {
          const list = new Set([...others[turn % others.length], ...staying]);
          const { page, nextPageToken } = pageOf("list", list, byName, { pageSize, pageToken });
          expect(page.length).toBeLessThanOrEqual(pageSize);
          seen.push(...page);
          pageToken = nextPageToken;
        }
        expect(seen.filter((name) => staying.includes(name))).toEqual(staying.toSorted());
      },
    ),
    { seed: 1 },
  );
});

test("gives all without a page size, and no token after a last page that is full", () => {
  const all = { page: [2, 9, 10], nextPageToken: "" };
  for (const pageSize of [0, 3, 4])
    expect(pageOf("list", [10, 9, 2], (id) => [id], { pageSize, pageToken: "" })).toEqual(all);
});

test("refuses a token that is made up, or that of another list", () => {
  const { nextPageToken } = pageOf("list", [1, 2], (id) => [id], { pageSize: 1, pageToken: "" });
  const foreign = pageOf("other", ["a", "b"], byName, { pageSize: 1, pageToken: "" }).nextPageToken;
  for (const pageToken of ["nonsense", "MQ", "W10", nextPageToken, foreign]) {
    expect(() => pageOf("list", ["a"], byName, { pageSize: 1, pageToken })).toThrow(
      "pageToken: is not the nextPageToken",
    );
  }
});
