import { expect, test } from "vitest";
import { Topology } from "#api";
import { differenceBetween } from "./topology-difference.js";

const labelBlocks = [{ start: 20_000, size: 100 }];
const dumpOf = (second, node = {}, link = {}) => ({
  nodes: ["r1", second].map((name, at) => ({
    name,
    address: `192.0.2.${at}`,
    sidIndex: at,
    labelBlocks,
    ...(at && node),
  })),
  links: [{ name: `r1-${second}/10.0.0.1`, from: "r1", to: second, cost: 1, adjacencyLabel: 15_000, ...link }],
});
const against = (dump, stored = dumpOf("r2")) => differenceBetween(Topology.fromPartial(stored), dump, new Set());
const NOTHING = { changes: [], putNodes: [], putLinks: [], inconsistencies: [] };

test("a new hostname changes nothing", () => {
  expect(against(dumpOf("other"))).toMatchObject(NOTHING);
});

test("a label block that a dump lacks is kept, and never guessed", () => {
  const dump = dumpOf("r2", { labelBlocks: undefined });
  expect(against(dump)).toMatchObject(NOTHING);
  expect(against(dump, { nodes: [], links: [] }).putNodes.map(({ sidIndex }) => sidIndex)).toEqual([0, undefined]);
});

test("a lost adjacency label is an inconsistency", () => {
  expect(against(dumpOf("r2", {}, { adjacencyLabel: undefined })).inconsistencies).toEqual([
    "r1-r2/10.0.0.1 has no label",
  ]);
});
