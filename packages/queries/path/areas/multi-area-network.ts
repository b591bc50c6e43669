import type { PathOptions } from "#api";
import { NameIndex, quote, SrteError } from "#network";
import {
  type Backbone,
  InterAreaGraph,
  internalRouters,
  type RouterRef,
  type StubArea,
  type Summary,
  type WholeNetwork,
} from "#solvers/areas";
import { fieldRequiringDelays, type PathRequest } from "../request.js";
import { withoutDelayError } from "../segments.js";

/**
 * Whether summaries can answer a request. They hold no links and are made without constraints, so any other request
 * needs the SR graph of the whole network.
 */
export function summariesSuffice({
  constraints,
  delaySegments,
  requireLabels,
  listLinks,
  grainUs,
}: PathOptions): boolean {
  return !(isConstrained(constraints) || delaySegments || requireLabels || listLinks || grainUs > 0);
}

/** A request may carry a message of constraints in which nothing is set. */
export function isConstrained(constraints: PathOptions["constraints"]): boolean {
  return Object.values(constraints ?? {}).some((value) =>
    Array.isArray(value) ? value.length > 0 : (value ?? 0) !== 0,
  );
}

/** By name, the stub area of each internal router. It outlives revisions, so it may list routers that are gone. */
export class RouterAreaIndex extends Map<string, number> {
  add(summary: Summary): void {
    for (const node of internalRouters(summary)) this.set(summary.inventory.nodes.names[node], summary.area);
  }
}

export interface MultiAreaParts {
  readonly backbone: Backbone;
  readonly summaries: readonly Summary[];
  readonly routerAreas: RouterAreaIndex;
  /** The areas whose links are at hand, for head-ends inside them. */
  readonly localAreas: ReadonlyMap<number, StubArea>;
  /** The areas that have no current summary, with the names of their ABRs. */
  readonly unavailable: ReadonlyMap<number, readonly string[]>;
}

/** One revision of a network with areas, as far as one agent knows it. */
export class MultiAreaNetwork {
  readonly parts: MultiAreaParts;
  readonly interArea: InterAreaGraph;
  readonly withoutDelay: string | undefined;

  /** For a network whose areas are all at hand, so that no agent is involved. */
  static whole({ backbone, summaries, areas }: WholeNetwork): MultiAreaNetwork {
    const routerAreas = new RouterAreaIndex();
    for (const summary of summaries) routerAreas.add(summary);
    return new MultiAreaNetwork({ backbone, summaries, routerAreas, localAreas: areas, unavailable: new Map() });
  }

  constructor(parts: MultiAreaParts) {
    const { backbone, summaries, unavailable } = parts;
    this.parts = parts;
    this.interArea = new InterAreaGraph(backbone, summaries, [...unavailable.values()].flat());
    this.withoutDelay = [backbone, ...summaries].find((each) => each.withoutDelay !== undefined)?.withoutDelay;
  }

  /** Refuses a request that needs delays if some link has none. */
  requireDelaysFor(parsed: PathRequest): void {
    const field = fieldRequiringDelays(parsed);
    if (field && this.withoutDelay !== undefined) throw withoutDelayError(field, this.withoutDelay);
  }

  /** Finds a router by name. Throws UNAVAILABLE if it is, or might be, in an area without a current summary. */
  locate(field: string, name: string): RouterRef {
    const { backbone, routerAreas, unavailable } = this.parts;
    const inBackbone = backbone.inventory.nodes.find(name);
    const area =
      inBackbone === undefined
        ? routerAreas.get(name)
        : [...unavailable].find(([, borders]) => borders.includes(name))?.[0];
    if (area !== undefined && unavailable.has(area)) {
      throw new SrteError(
        "UNAVAILABLE",
        `area ${area}, where ${quote(name)} is, has no current summary; is its agent running?`,
      );
    }
    if (inBackbone !== undefined) return { stub: undefined, node: inBackbone };
    const stub = this.interArea.stubs.get(area ?? -1);
    const node = stub?.summary.inventory.nodes.find(name);
    if (node !== undefined) return { stub, node };
    if (unavailable.size > 0 && name !== "") {
      throw new SrteError(
        "UNAVAILABLE",
        `${quote(name)} is in no area with a current summary; ${listAreas([...unavailable.keys()])} none`,
      );
    }
    throw NameIndex.trusted(this.names()).unknown(field, "node", name);
  }

  /** Every router that a query may name: the backbone's, then those of each area. */
  names(): string[] {
    const { backbone, summaries } = this.parts;
    const inner = summaries.flatMap((summary) =>
      internalRouters(summary).map((node) => summary.inventory.nodes.names[node]),
    );
    return [...backbone.inventory.nodes.names, ...inner];
  }
}

function listAreas(areas: readonly number[]): string {
  const more = areas.length > 5 ? ` and ${areas.length - 5} more` : "";
  return areas.length === 1 ? `area ${areas[0]} has` : `areas ${areas.slice(0, 5).join(", ")}${more} have`;
}
