import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseDemands, parseTopology } from "./parse.js";

const { topology, nodes } = parseTopology(readFileSync("test/cases/plans/triangle.json", "utf8"));
const read = (text: string) => parseDemands(text, nodes, {}, topology);
const withRules = (rules: unknown) =>
  JSON.stringify({ demands: [{ name: "d", from: "A", to: "B", bandwidthMbps: 1, rules }] });

test("a spreadsheet's columns become rules, and a row without any has none", () => {
  const { demands, notices } = read(
    [
      "Source;Target;Mbps;Allowed Waypoints;Max. Stretch;Avoid Links;Exclude Node;Min Link Capacity (Gbps)",
      "A;B;1;C;1,5;A-B, B-A;;0,1",
      "A;C;1;;;-;B;",
      "B;C;1;n/a;;;;",
    ].join("\n"),
  );
  expect(demands.map(({ rules }) => rules)).toEqual([
    { waypoints: ["C"], maxStretch: 1.5, constraints: { excludeLinks: ["A-B", "B-A"], minCapacityMbps: 100 } },
    { constraints: { excludeNodes: ["B"] } },
    undefined,
  ]);
  expect(notices).toEqual([]);
});

test("rules in JSON may be written as protobuf writes them", () => {
  const [{ rules }] = read(
    withRules({ max_stretch: "2", waypoints: null, constraints: { exclude_nodes: ["C"] } }),
  ).demands;
  expect(rules).toEqual({ maxStretch: 2, constraints: { excludeNodes: ["C"] } });
});

test.each([
  [withRules([]), "demands[0].rules: expected an object, not a list"],
  [withRules({ maxStrech: 2 }), 'demands[0].rules: unknown key "maxStrech"; did you mean "maxStretch"?'],
  [withRules({ excludeLinks: [] }), 'demands[0].rules: unknown key "excludeLinks"; the keys are constraints'],
  [withRules({ maxStretch: true }), "demands[0].rules.maxStretch: expected a number, not true"],
  [withRules({ maxStretch: 0.5 }), "demands[0].rules.maxStretch: must be a factor of 1 or more"],
  [withRules({ waypoints: "C" }), 'demands[0].rules.waypoints: expected a list, not "C"'],
  [withRules({ waypoints: ["C", "Z"] }), 'demands[0].rules.waypoints[1]: unknown node "Z"'],
  [withRules({ constraints: { minCapacityMbps: -1 } }), "rules.constraints.minCapacityMbps: must be zero or more"],
  [withRules({ constraints: { includeAll: ["red"] } }), 'rules.constraints.includeAll[0]: unknown affinity "red"'],
  ["from,to,Mbps,exclude links\nA,B,1,\nA,B,1,A-C|A-Z", 'line 3: excludeLinks: unknown link "A-Z"'],
  ["from,to,Mbps,max stretch\nA,B,1,0", "line 2: maxStretch: must be a factor of 1 or more"],
  ["from,to,Mbps,max stretch\nA,B,1,150%", 'line 2: max stretch: expected a number, not "150%"'],
])("%s is refused", (text, message) => {
  expect(() => read(text)).toThrow(message);
});
