import { expect, test } from "vitest";
import { GRAPH, RESULT_JSON, routes, TOPOLOGY_JSON } from "../samples.fixture.js";
import { parseRoutes } from "./routes.js";

test("takes the routes of a result, and lets segments carry more fields", () => {
  expect(parseRoutes(RESULT_JSON.replace('"link"', '"label": 24001, "link"'))).toEqual(routes);
  expect(parseRoutes('{"routes": []}')).toEqual([]);
});

test.each([
  [GRAPH, "not a JSON object"],
  [TOPOLOGY_JSON, "routes: is missing; expected a result of optimize --json"],
  ['{"routes": {}}', "routes: expected a list, not an object"],
  ['{"routes": [{"segments": []}]}', "routes[0].demand: is missing"],
  ['{"routes": [{"demand": "d", "segment": []}]}', "routes[0].segments: is missing"],
  ['{"routes": [{"demand": "d", "segments": ["a"]}]}', 'routes[0].segments[0]: expected an object, not "a"'],
  ['{"routes": [{"demand": "d", "segments": [{"nod": "a"}]}]}', 'routes[0].segments[0]: needs either "node" or'],
  ['{"routes": [{"demand": "d", "segments": [{"node": "a", "link": "b"}]}]}', "needs either"],
  ['{"routes": [{"demand": "d", "segments": [{"node": 3}]}]}', "routes[0].segments[0].node: expected a name, not 3"],
  [JSON.stringify({ routes: [...routes, ...routes] }), 'routes[1].demand: "demand_0" already has a route'],
])("refuses faulty result %#", (text, message) => {
  expect(() => parseRoutes(text)).toThrow(message);
});
