import { expect, test } from "vitest";
import { buildNetwork } from "./build-network.js";
import { buildTraffic } from "./build-traffic.js";
import { LIMITS } from "./limits.js";

const network = buildNetwork({ nodes: [{ name: "a" }, { name: "b" }], links: [] });
const demand = { name: "d", from: "a", to: "b", bandwidthMbps: 250 };

test("keeps zero and self demands, and tells a bound of zero from none", () => {
  const self = { name: "self", from: "b", to: "b", bandwidthMbps: 0, maxDelayUs: 0 };
  const { traffic, names } = buildTraffic(network, [demand, self]);
  expect(traffic).toEqual({
    count: 2,
    source: Int32Array.of(0, 1),
    destination: Int32Array.of(1, 1),
    bandwidthMbps: Float64Array.of(250, 0),
    maxDelayUs: Float64Array.of(Infinity, 0),
  });
  expect(names.names).toEqual(["d", "self"]);
});

test.each([
  [{ name: "d" }, 'demands[1].name: duplicate name "d"'],
  [{ from: "c" }, 'demands[1].from: unknown node "c"'],
  [{ bandwidthMbps: -1 }, "demands[1].bandwidthMbps"],
  [{ bandwidthMbps: 1e308 }, "demands[1].bandwidthMbps"],
  [{ maxDelayUs: 0.5 }, "demands[1].maxDelayUs"],
])("refuses a demand with %j", (change, message) => {
  expect(() => buildTraffic(network, [demand, { ...demand, name: "other", ...change }])).toThrow(message);
});

test("takes 100,000 nodes and a million demands", () => {
  const nodes = Array.from({ length: 100_000 }, (_, index) => ({ name: `n${index}` }));
  const demands = Array.from({ length: 1_000_000 }, (_, index) => ({
    name: `d${index}`,
    from: nodes[index % 100_000].name,
    to: "n7",
    bandwidthMbps: 1,
  }));
  const { traffic, names } = buildTraffic(buildNetwork({ nodes, links: [] }), demands);
  expect(traffic.source[999_999]).toBe(99_999);
  expect(names.suggest("D999999")).toBe('; did you mean "d999999"?');
});

test("the limits keep the worst utilization finite in single precision", () => {
  expect(Math.fround((LIMITS.demands * LIMITS.rateMbps) / LIMITS.minCapacityMbps)).toBeLessThan(Infinity);
});
