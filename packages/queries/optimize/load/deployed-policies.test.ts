import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PolicyRow } from "#api";
import { buildNetwork, buildTraffic, numberRoutes } from "#network";
import { deployedPolicies, withImpliedRoutes } from "./deployed-policies.js";

const network = buildNetwork(JSON.parse(readFileSync("test/cases/plans/triangle.json", "utf8")));
const BY_C = [{ node: "C" }, { node: "B" }];
const DIRECT = [{ link: "A-B" }];
const policy = { name: "plan-1", from: "A", to: "B", color: 1_000, demands: ["small"], segments: BY_C };

/** The demands that get an implied route, with its length. `colors` gives each demand's own colour. */
function implied(colors, routes, { deleting = false, automatic = 1_000 } = {}) {
  const specs = Object.entries(colors).map(([name, color]) => ({ name, from: "A", to: "B", bandwidthMbps: 1, color }));
  const demands = buildTraffic(network, specs);
  const sources = { network, demands };
  const rows = [{ policy, deleting }, { colors: { colors: [{ ...policy, demand: "small", color: automatic }] } }];
  const deployed = deployedPolicies(
    rows.map((row) => PolicyRow.fromPartial(row)),
    sources,
  );
  const listed = Object.entries(routes).map(([demand, segments]) => ({ demand, segments }));
  const plan = withImpliedRoutes(deployed, sources, numberRoutes("routes", listed, network, demands.names));
  return Object.fromEntries(Array.from(plan.implied, ([demand, list]) => [demands.names.names[demand], list.length]));
}

const JOINED = { small: undefined, twin: 1_000, other: 7 };

test.each([
  ["shares the route of the policy's demand", JOINED, { small: DIRECT }, {}, { twin: 1 }],
  ["takes the policy's demand along", JOINED, { twin: BY_C }, {}, { small: 2 }],
  ["follows the policy of a demand that has gone", { twin: 1_000 }, { small: DIRECT }, {}, { twin: 2 }],
  ["follows the policy of one with another colour now", { ...JOINED, small: 7 }, { small: DIRECT }, {}, { twin: 2 }],
  ["leaves behind one with another automatic colour", JOINED, { twin: BY_C }, { automatic: 1_001 }, {}],
  ["is on the IGP under a plan that drops the policy", JOINED, { other: BY_C }, {}, {}],
  ["is on the IGP once the policy is being deleted", JOINED, { small: BY_C }, { deleting: true }, {}],
])("a demand with a deployed policy's colour %s", (_, colors, routes, state, expected) => {
  expect(implied(colors, routes, state)).toEqual(expected);
});
