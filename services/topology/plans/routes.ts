import { BinaryReader } from "@bufbuild/protobuf/wire";
import { Plan, type Route } from "#api";
import { FieldError, quote } from "#network";

// A plan has thousands of routes and a reaction changes few, so the others are carried over without being decoded.

const ROUTES_FIELD = 2;
const NOTHING = { summary: undefined, routes: [], changes: [], withdrawn: [] };

/** Only its `changes` and `withdrawn`. */
export function differenceOf(content: Uint8Array): Plan {
  const reader = new BinaryReader(content);
  const others: Uint8Array[] = [];
  for (let start = 0; start < content.length; start = reader.pos) {
    const [field, wireType] = reader.tag();
    reader.skip(wireType);
    if (field !== ROUTES_FIELD) others.push(content.subarray(start, reader.pos));
  }
  return Plan.decode(Buffer.concat(others));
}

/** The content of a new plan. If it is `relative`, its changes and withdrawals count, and otherwise its routes. */
export function contentAfter(
  base: Uint8Array,
  plan: Plan,
  relative: boolean,
): { content: Uint8Array; changedDemands: number } {
  const given = (relative ? plan.changes : plan.routes).map(withoutLabels);
  checkRoutes(relative ? "plan.changes" : "plan.routes", given);
  const routes = encodedRoutes(base);
  const kept = new Set(given.map(({ demand }) => demand));
  const withdrawn = (relative ? plan.withdrawn : [...routes.keys()]).filter(
    (demand) => !kept.has(demand) && routes.delete(demand),
  );
  const changes = given.filter((route) => {
    const [before, now] = [routes.get(route.demand), Plan.encode({ ...NOTHING, routes: [route] }).finish()];
    routes.set(route.demand, now);
    return !before || Buffer.compare(before, now) !== 0;
  });
  const content = Buffer.concat([...routes.values(), Plan.encode({ ...NOTHING, changes, withdrawn }).finish()]);
  return { content, changedDemands: changes.length + withdrawn.length };
}

/** Labels change under a plan that does not. */
function withoutLabels(route: Route): Route {
  if (route.segments.every(({ label }) => label === undefined)) return route;
  return { ...route, segments: route.segments.map((segment) => ({ ...segment, label: undefined })) };
}

/** By demand, the route's whole field. A route's first field is its demand. */
function encodedRoutes(content: Uint8Array): Map<string, Uint8Array> {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const reader = new BinaryReader(content);
  const routes = new Map<string, Uint8Array>();
  for (let start = 0; start < content.length; start = reader.pos) {
    const [field] = reader.tag();
    const end = reader.uint32() + reader.pos;
    if (field === ROUTES_FIELD) {
      reader.tag();
      const nameLength = reader.uint32();
      routes.set(bytes.toString("utf8", reader.pos, reader.pos + nameLength), content.subarray(start, end));
    }
    reader.pos = end;
  }
  return routes;
}

function checkRoutes(list: string, routes: readonly Route[]): void {
  const seen = new Set<string>();
  routes.forEach(({ demand, segments }, at) => {
    const refuse = (field: string, problem: string) => new FieldError(list, at, field, problem);
    if (demand === "") throw refuse("demand", "must name a demand");
    if (seen.size === seen.add(demand).size) throw refuse("demand", `${quote(demand)} already has a route`);
    if (segments.length === 0 || segments.some(({ node, link }) => !node === !link)) {
      throw refuse("segments", "must be one or more, each a node or a link");
    }
  });
}
