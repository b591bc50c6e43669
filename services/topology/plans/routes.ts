import { BinaryReader } from "@bufbuild/protobuf/wire";
import { Plan, type Route } from "#api";
import { EntryError, quote } from "#network";

// A plan has thousands of routes and a reaction changes few, so the others are carried over without being decoded.
// A content has its routes first, and a route has its demand first.

const ROUTE_TAG = (2 << 3) | 2;
const NOTHING = { summary: undefined, routes: [], changes: [], withdrawn: [] };

/** Where a route's whole field is. */
interface Span {
  readonly demand: string;
  readonly start: number;
  readonly end: number;
}

/** Only its `changes`, `withdrawn` and `explanation`. */
export function differenceOf(content: Uint8Array): Plan {
  return Plan.decode(content.subarray(scanRoutes(content, []).end));
}

/** The content of a new plan. If it is `relative`, its changes and withdrawals count, and otherwise its routes. */
export function contentAfter(
  base: Uint8Array,
  plan: Plan,
  relative: boolean,
): { content: Uint8Array; changedDemands: number } {
  const given = (relative ? plan.changes : plan.routes).map(bareRoute);
  checkRoutes(relative ? "plan.changes" : "plan.routes", given);
  const encoded = Plan.encode({ ...NOTHING, routes: given }).finish();
  const unplaced = new Map(
    scanRoutes(encoded).spans.map(({ start, end }, at) => [given[at].demand, encoded.subarray(start, end)]),
  );
  const touched = scanRoutes(base, relative ? [...unplaced.keys(), ...plan.withdrawn] : undefined);
  const parts: Uint8Array[] = [];
  const withdrawn: string[] = [];
  const unchanged = new Set<string>();
  let copied = 0;
  for (const { demand, start, end } of touched.spans) {
    const now = unplaced.get(demand);
    if (!now) withdrawn.push(demand);
    else if (Buffer.compare(now, base.subarray(start, end)) === 0) unchanged.add(demand);
    parts.push(base.subarray(copied, start), now ?? new Uint8Array());
    unplaced.delete(demand);
    copied = end;
  }
  const changes = given.filter(({ demand }) => !unchanged.has(demand));
  const difference = Plan.encode({ ...NOTHING, changes, withdrawn, explanation: plan.explanation }).finish();
  const content = Buffer.concat([...parts, base.subarray(copied, touched.end), ...unplaced.values(), difference]);
  return { content, changedDemands: changes.length + withdrawn.length };
}

/** Routes are compared by their bytes. Labels and effects change with the network while the segments stay. */
function bareRoute(route: Route): Route {
  if (!route.effect && route.segments.every(({ label }) => label === undefined)) return route;
  return { demand: route.demand, segments: route.segments.map((segment) => ({ ...segment, label: undefined })) };
}

/** Finds the routes of some demands or of all, and where the routes end. Hashes spare it most of the strings. */
function scanRoutes(content: Uint8Array, demands?: readonly string[]): { spans: Span[]; end: number } {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const wanted = demands && new Set(demands);
  const hashes = new Set(demands?.map((demand) => Buffer.from(demand)).map((name) => hashOf(name, 0, name.length)));
  const reader = new BinaryReader(content);
  const spans: Span[] = [];
  let start = 0;
  while (start < content.length && content[start] === ROUTE_TAG) {
    reader.pos = start + 1;
    const routeLength = reader.uint32();
    const end = reader.pos + routeLength;
    // Past the one-byte tag of the route's first field.
    reader.pos++;
    const nameLength = reader.uint32();
    const nameEnd = reader.pos + nameLength;
    if (!wanted || (hashes.size > 0 && hashes.has(hashOf(bytes, reader.pos, nameEnd)))) {
      const demand = bytes.toString("utf8", reader.pos, nameEnd);
      if (wanted?.has(demand) ?? true) spans.push({ demand, start, end });
    }
    start = end;
  }
  return { spans, end: start };
}

function hashOf(bytes: Buffer, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) & 0x3fff_ffff;
  return hash;
}

function checkRoutes(list: string, routes: readonly Route[]): void {
  const seen = new Set<string>();
  routes.forEach(({ demand, segments }, at) => {
    const refuse = (field: string, problem: string) => new EntryError(list, at, field, problem);
    if (demand === "") throw refuse("demand", "must name a demand");
    if (seen.has(demand)) throw refuse("demand", `${quote(demand)} already has a route`);
    seen.add(demand);
    if (segments.length === 0 || segments.some(({ node, link }) => !node === !link)) {
      throw refuse("segments", "must be one or more, each a node or a link");
    }
  });
}
