import { expect, test } from "vitest";
import { buildNetwork } from "./build-network.js";
import { LIMITS } from "./limits.js";

const nodes = [{ name: "Frankfurt" }, { name: "Geneva" }];
const link = { name: "fra-gva", from: "Frankfurt", to: "Geneva", cost: 3, delayUs: 3200, capacityMbps: 1e5 };

test("numbers nodes and links in the order given, with NaN for what is unknown", () => {
  const loop = { name: "loop", from: "Geneva", to: "Geneva", cost: 1 };
  const network = buildNetwork({ nodes, links: [link, loop] });
  expect(network.graph).toEqual({
    nodeCount: 2,
    linkCount: 2,
    from: Int32Array.of(0, 1),
    to: Int32Array.of(1, 1),
    cost: Int32Array.of(3, 1),
    delayUs: Float64Array.of(3200, NaN),
    capacityMbps: Float64Array.of(1e5, NaN),
    up: Uint8Array.of(1, 1),
  });
  expect(network.links.find("loop")).toBe(1);
});

test.each([
  [{ name: "" }, "links[1].name: must be a name"],
  [{ name: "fra-gva" }, 'links[1].name: duplicate name "fra-gva"'],
  [{ name: "x".repeat(513) }, "the limit is 512"],
  [{ name: "\ud800" }, "not valid Unicode"],
  [{ from: "" }, "links[1].from: must name a node"],
  [{ to: "Genva" }, 'links[1].to: unknown node "Genva"; did you mean "Geneva"?'],
  [{ cost: 0 }, "links[1].cost: must be a whole number from 1 to 16,777,215, not 0"],
  [{ cost: 1.5 }, "links[1].cost"],
  [{ delayUs: -1 }, "links[1].delayUs"],
  [{ capacityMbps: 0 }, "links[1].capacityMbps"],
  [{ capacityMbps: NaN }, "links[1].capacityMbps"],
  [{ capacityMbps: Infinity }, "links[1].capacityMbps"],
  [{ area: -1 }, "links[1].area"],
])("refuses a link with %j", (change, message) => {
  expect(() => buildNetwork({ nodes, links: [link, { ...link, name: "other", ...change }] })).toThrow(message);
});

test("refuses no nodes, and a place that is not on Earth", () => {
  expect(() => buildNetwork({ nodes: [], links: [] })).toThrow("at least one node");
  expect(() => buildNetwork({ nodes: [{ name: "a", latitude: 91 }], links: [] })).toThrow("nodes[0].latitude");
});

test("quotes the limit that a network is over", () => {
  expect(() => buildNetwork({ nodes: new Array(LIMITS.nodes + 1), links: [] })).toThrow(
    expect.objectContaining({ code: "RESOURCE_EXHAUSTED", message: expect.stringContaining("limit of 1,000,000") }),
  );
});
