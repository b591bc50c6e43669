import { expect, test } from "vitest";
import { buildNetwork, labelAt } from "./index.js";

const build = (a, b = {}, links = []) =>
  buildNetwork({
    nodes: [
      { name: "a", ...a },
      { name: "b", ...b },
    ],
    links: links.map((link, at) => ({ name: `l${at}`, from: "a", to: "b", cost: 1, ...link })),
  });

test("an index counts through the reader's blocks in order, and has no label beyond them", () => {
  const labelBlocks = [
    { start: 900, size: 2 },
    { start: 100, size: 3 },
  ];
  const { sids } = build({ labelBlocks }, { sidIndex: 1 });
  expect([0, 1, 2, 4, 5].map((index) => labelAt(sids, 0, index))).toEqual([900, 901, 100, 102, undefined]);
  expect(labelAt(sids, 1, 7)).toBe(16_007);
});

test.each([
  [[{ sidIndex: 1 }, { delaySidIndex: 1 }], 'nodes[1].delaySidIndex: "a" has 1 too'],
  [[{ labelBlocks: [{ start: 15, size: 1 }] }], "nodes[0].labelBlocks: a block must hold labels from 16"],
  [[{ labelBlocks: [20, 29].map((start) => ({ start, size: 10 })) }], "the block from 29 overlaps"],
  [[{}, {}, [{ adjacencyLabel: 99 }, { adjacencyLabel: 99 }]], 'links[1].adjacencyLabel: "l0" leaves the same router'],
  [[{}, {}, [{ riskGroups: [""] }]], "links[0].riskGroups: must be a name"],
  [[{ maxSegments: 256 }], "nodes[0].maxSegments"],
])("%j is refused", (args, message) => {
  expect(() => build(...args)).toThrow(message);
});
