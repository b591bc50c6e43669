import { quote, type RouteSpec } from "#network";
import { invalid } from "../errors.js";
import { parseJson } from "./parse-json.js";
import { listAt, nameAt, objectAt } from "./shape.js";

/** Takes the routes from what `optimize --json` printed. Whatever else the result or a segment carries is ignored. */
export function parseRoutes(text: string): RouteSpec[] {
  const notResult = "expected a result of optimize --json";
  if (!/^\s*\{/.test(text)) throw invalid(`${notResult}, but this is not a JSON object`);
  const { routes } = objectAt("the top level", parseJson(text));
  if (routes === undefined) throw invalid(`routes: is missing; ${notResult}`);

  const read = listAt("routes", routes).map((route, index) => readRoute(`routes[${index}]`, route));
  refuseRepeats(read);
  return read;
}

function readRoute(path: string, value: unknown): RouteSpec {
  const { demand, segments } = objectAt(path, value);
  return {
    demand: nameAt(`${path}.demand`, demand),
    segments: listAt(`${path}.segments`, segments).map((segment, at) =>
      readSegment(`${path}.segments[${at}]`, segment),
    ),
  };
}

function readSegment(path: string, value: unknown): RouteSpec["segments"][number] {
  const { node = null, link = null } = objectAt(path, value);
  if ((node === null) === (link === null)) throw invalid(`${path}: needs either "node" or "link"`);
  return node === null ? { link: nameAt(`${path}.link`, link) } : { node: nameAt(`${path}.node`, node) };
}

function refuseRepeats(routes: readonly RouteSpec[]): void {
  const seen = new Set<string>();
  routes.forEach(({ demand }, index) => {
    if (seen.has(demand)) throw invalid(`routes[${index}].demand: ${quote(demand)} already has a route`);
    seen.add(demand);
  });
}
