import { expect, test } from "vitest";
import { parseDemands, parseTopology } from "../parse.js";
import { DEMANDS_JSON, demands, RESULT_JSON, TOPOLOGY_JSON, topology } from "../samples.fixture.js";

const { nodes } = parseTopology(TOPOLOGY_JSON);

test.each([
  ["a plain file", TOPOLOGY_JSON],
  ["the output of network get", JSON.stringify({ name: "n", revision: 2, topology })],
  ["a file that also holds demands", JSON.stringify({ ...topology, demands })],
  ["protobuf's other spellings", TOPOLOGY_JSON.replace('"delayUs": 3200', '"delay_us": "3200", "area": null')],
])("reads the topology in %s", (_, text) => {
  expect(parseTopology(text).topology).toEqual(topology);
});

test("reads demands, alone or as demands get prints them", () => {
  expect(parseDemands(DEMANDS_JSON, nodes).demands).toEqual(demands);
  const stored = JSON.stringify({ network: "n", name: "default", revision: 1, demands });
  expect(parseDemands(stored, nodes).demands).toEqual(demands);
});

test("punctuation inside names is only text", () => {
  const odd = { nodes: [{ name: `${"[".repeat(99)}":,\\` }], links: [] };
  expect(parseTopology(JSON.stringify(odd)).topology).toEqual(odd);
});

test.each([
  ['"links"', '"link"', 'the top level: unknown key "link"; did you mean "links"?'],
  ['"capacityMbps"', '"capacityGbps"', 'links[0]: unknown key "capacityGbps"; did you mean "capacityMbps"?'],
  ['"cost": 5', '"__proto__": 5', 'links[1]: unknown key "__proto__"; the keys are name, from, to, cost'],
  ['"name": "edge_1",', "", "links[1].name: is missing"],
  ['"cost": 5', '"cost": "abc"', 'links[1].cost: expected a number, not "abc"'],
  ['"cost": 5', '"cost": ""', "links[1].cost: expected a number"],
  ['"cost": 5', '"cost": true', "links[1].cost: expected a number, not true"],
  ['"cost": 5', '"cost": -5', "links[1].cost: must be a whole number"],
  ['"cost": 5', '"cost": 5, "cost": 6', 'line 30: the key "cost" appears twice'],
  ['"cost": 5', '"cost": 5, "delay_us": 6', "links[1].delay_us: repeats delayUs"],
  ['"cost": 5', '"cost": NaN', 'line 30, column 15: invalid JSON: invalid symbol at "NaN"'],
  ['"cost": 5,', '"cost": 5', "line 31, column 7: invalid JSON: comma expected"],
  ["2.5", "1e999", "links[1].capacityMbps: must be a number from 0.000001 to 1,000,000,000,000, not Infinity"],
  ['"edge_1"', "1", "links[1].name: expected a string, not 1"],
  ['"to": "7_Zürich"', '"to": "7_Zurich"', 'links[2].to: unknown node "7_Zurich"; did you mean "7_Zürich"?'],
  ['"nodes": [', '"nodes": [null, ', "nodes[0]: expected an object, not null"],
  ['"nodes": [', `"nodes": ${"[".repeat(100_000)}`, "line 2: JSON is nested over 64 levels deep"],
])("refuses fault %# in a topology", (sound, faulty, message) => {
  expect(() => parseTopology(TOPOLOGY_JSON.replace(sound, faulty))).toThrow(message);
});

test("a misspelt delay bound is not dropped", () => {
  const text = JSON.stringify({ demands: [{ ...demands[0], maxDelay: 5 }] });
  expect(() => parseDemands(text, nodes)).toThrow('demands[0]: unknown key "maxDelay"; did you mean "maxDelayUs"?');
});

test("says what a file holds when it is the wrong one", () => {
  expect(() => parseTopology(DEMANDS_JSON)).toThrow("holds demands, but a topology was expected");
  expect(() => parseDemands(TOPOLOGY_JSON, nodes)).toThrow("holds a topology, but demands were expected");
  expect(() => parseDemands(RESULT_JSON, nodes)).toThrow("holds a result of optimize");
  expect(() => parseDemands("[]", nodes)).toThrow("the top level: expected an object, not a list");
  expect(() => parseDemands("{}", nodes)).toThrow("demands: is missing");
});

test("a file cut at any point is refused with its line", () => {
  for (let length = 1; length < TOPOLOGY_JSON.trimEnd().length; length++) {
    expect(() => parseTopology(TOPOLOGY_JSON.slice(0, length))).toThrow(/^line \d+, column \d+: .* cut short/);
  }
});

test("refuses a flood of values before it builds them", () => {
  expect(() => parseTopology(`{"nodes":[${"{},".repeat(16_000_000)}{}]}`)).toThrow("30 million JSON values");
});
