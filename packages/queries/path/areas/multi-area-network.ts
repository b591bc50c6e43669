import type { PathOptions } from "#api";
import { avoidedLinks, FieldError, NameIndex, quote, SrteError } from "#network";
import {
  Backbone,
  InterAreaGraph,
  internalRouters,
  type RouterRef,
  type StubArea,
  type Summary,
  type WholeNetwork,
} from "#solvers/areas";
import { fieldRequiringDelays, type PathRequest } from "../request.js";
import { withoutDelayError } from "../segments.js";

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
  readonly isConstrained: boolean;

  /** For a network whose areas are all at hand, so that no agent is involved. */
  static whole({ backbone, summaries, areas }: WholeNetwork): MultiAreaNetwork {
    const routerAreas = new RouterAreaIndex();
    for (const summary of summaries) routerAreas.add(summary);
    return new MultiAreaNetwork({ backbone, summaries, routerAreas, localAreas: areas, unavailable: new Map() });
  }

  constructor(parts: MultiAreaParts, isConstrained = false) {
    const { backbone, summaries, unavailable } = parts;
    this.parts = parts;
    this.isConstrained = isConstrained;
    this.interArea = new InterAreaGraph(backbone, summaries, [...unavailable.values()].flat());
    this.withoutDelay = [backbone, ...summaries].find((each) => each.withoutDelay !== undefined)?.withoutDelay;
  }

  /** Refuses what cannot be done across areas, and applies the constraints that can. */
  constrainedBy(parsed: PathRequest): MultiAreaNetwork {
    refuseUnsupported(parsed.options);
    const field = fieldRequiringDelays(parsed);
    if (field && this.withoutDelay !== undefined) throw withoutDelayError(field, this.withoutDelay);
    const { excludeLinks = [], excludeNodes = [] } = parsed.options.constraints ?? {};
    if (excludeLinks.length + excludeNodes.length === 0) return this;

    const { network } = this.parts.backbone;
    const prefix = "options.constraints.";
    for (const [at, name] of excludeLinks.entries()) {
      if (network.links.find(name) !== undefined) continue;
      throw unsupportedAcrossAreas(
        `${prefix}excludeLinks[${at}]`,
        `excluding ${quote(name)}, which is no link of the backbone,`,
      );
    }
    for (const [at, name] of excludeNodes.entries()) {
      const { stub, node } = this.locate(`${prefix}excludeNodes[${at}]`, name);
      if (stub || this.interArea.stubsAt[node])
        throw unsupportedAcrossAreas(
          `${prefix}excludeNodes[${at}]`,
          `excluding ${quote(name)}, a router of a stub area,`,
        );
    }
    const backbone = new Backbone(network, avoidedLinks(network, { excludeLinks, excludeNodes }, prefix));
    return new MultiAreaNetwork({ ...this.parts, backbone }, true);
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

/** Refuses the options that need an area's links, since a summary holds none and is made without constraints. */
function refuseUnsupported({ constraints, delaySegments, requireLabels, listLinks, grainUs }: PathOptions): void {
  const isUsed = {
    delaySegments,
    requireLabels,
    listLinks,
    grainUs,
    "constraints.excludeRiskGroups": constraints?.excludeRiskGroups.length,
    "constraints.excludeAny": constraints?.excludeAny.length,
    "constraints.includeAny": constraints?.includeAny.length,
    "constraints.includeAll": constraints?.includeAll.length,
    "constraints.minCapacityMbps": constraints?.minCapacityMbps !== undefined && constraints.minCapacityMbps !== 0,
  };
  const [field] = Object.entries(isUsed).find(([, used]) => used) ?? [];
  if (field) throw unsupportedAcrossAreas(`options.${field}`, "this");
}

export function unsupportedAcrossAreas(field: string, what: string): SrteError {
  return new FieldError(
    field,
    `${what} is not possible in a network with areas, unless it is treated as flat (--flat)`,
  );
}
