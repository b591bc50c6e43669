import { firstAbrsMet } from "#routing";
import { reachesInside } from "./components.js";
import type { AttachedStub, InterAreaGraph, RouterRef } from "./inter-area-graph.js";
import { type IntraAreaPaths, intraAreaPathsOf } from "./intra-area-paths.js";
import { type AreaSegment, OUTSIDE } from "./summary.js";

/**
 * A path label of the backbone search; not an MPLS label. It is either `parent` plus one segment to a backbone router,
 * or `upstream` plus one intra-area path.
 */
export interface InterAreaLabel extends RouterRef {
  readonly cost: number;
  readonly delayUs: number;
  readonly depth: number;
  readonly parent: InterAreaLabel | undefined;
  readonly upstream: UpstreamPath | undefined;
  /**
   * After `parent`: the adjacency's link, or `NO_LINK` for a node segment. After `upstream`: the intra-area path's
   * index.
   */
  readonly last: number;
}

/** A path that leads to one ABR entry of a stub area, to be joined with that entry's intra-area `paths`. */
export interface UpstreamPath {
  /** Undefined if the intra-area paths start at the head-end itself. */
  readonly label: InterAreaLabel | undefined;
  readonly paths: IntraAreaPaths;
  readonly depth: number;
  readonly cost: number;
  /** The delay up to each ingress ABR, as `IntraAreaPaths.delayAfter` takes it. */
  readonly delayUs: readonly number[];
}

export function segmentsOf(interArea: InterAreaGraph, label: InterAreaLabel | undefined): AreaSegment[] {
  if (label?.upstream)
    return [...segmentsOf(interArea, label.upstream.label), ...label.upstream.paths.segmentsOf(label.last)];
  if (!label?.parent) return [];
  return [
    ...segmentsOf(interArea, label.parent),
    { inventory: interArea.backbone.inventory, node: label.node, link: label.last },
  ];
}

/**
 * The ways to continue a label into a stub area: from the ABR where it ends, or by a node segment across the border.
 */
export function upstreamPathsFrom(
  interArea: InterAreaGraph,
  label: InterAreaLabel,
  stub: AttachedStub,
): UpstreamPath[] {
  const border = label.stub ? -1 : stub.abrs.indexOf(label.node);
  const upstreams: UpstreamPath[] = [];
  intraAreaPathsOf(stub.summary).forEach((paths, entry) => {
    if (entry === border)
      upstreams.push({ label, paths, depth: label.depth, cost: label.cost, delayUs: [label.delayUs] });
    if (paths.entry.start !== OUTSIDE || paths.ingressAbrs.length === 0 || paths.ingressAbrs.includes(border)) return;
    // An intra-area route is preferred (RFC 2328, section 16.2), so such a segment would not cross the border.
    if (label.stub === stub && reachesInside(stub.summary, label.node, paths.entry.node[0])) return;
    const upstream = crossingUpstreamPath(interArea, label, stub, paths);
    if (upstream) upstreams.push(upstream);
  });
  return upstreams;
}

/**
 * Follows a node segment from the label's end up to the ABRs by which it enters `stub`; out of its own area first, if
 * need be. It takes the worst cost and delays over all ECMP branches. Undefined if a branch is lost or avoided.
 */
function crossingUpstreamPath(
  { backbone }: InterAreaGraph,
  label: InterAreaLabel,
  stub: AttachedStub,
  paths: IntraAreaPaths,
): UpstreamPath | undefined {
  const { offsets } = paths;
  const abrs = paths.ingressAbrs.map((at) => stub.abrs[at]);
  const toAbrs = backbone.routesToAbrs(abrs);
  const delayUs = abrs.map(() => -Infinity);
  let cost = -Infinity;
  const continueFrom = (node: number, soFarCost: number, soFarUs: number): void => {
    const met = abrs.includes(node) ? [abrs.indexOf(node)] : firstAbrsMet(toAbrs, abrs, node, offsets);
    if (met.length === 0) cost = Infinity;
    for (const at of met) {
      cost = Math.max(cost, soFarCost + toAbrs[at].cost[node] + offsets[at]);
      delayUs[at] = Math.max(delayUs[at], soFarUs + toAbrs[at].delayUs[node]);
    }
  };
  if (label.stub) {
    const { summary, abrs: exits } = label.stub;
    const advertised = (exit: number) =>
      abrs.includes(exit)
        ? offsets[abrs.indexOf(exit)]
        : Math.min(...toAbrs.map((each, at) => each.cost[exit] + offsets[at]));
    for (const at of firstAbrsMet(summary.outward, summary.borders, label.node, exits.map(advertised))) {
      const toAbr = summary.outward[at];
      continueFrom(exits[at], label.cost + toAbr.cost[label.node], label.delayUs + toAbr.delayUs[label.node]);
    }
  } else continueFrom(label.node, label.cost, label.delayUs);
  return Number.isFinite(cost) && !delayUs.includes(Infinity)
    ? { label, paths, depth: label.depth, cost, delayUs }
    : undefined;
}

/** The upstream paths that no other to the same ABR entry dominates, cheapest first. */
export function undominated(upstreams: UpstreamPath[]): UpstreamPath[] {
  const dominates = (a: UpstreamPath, b: UpstreamPath) =>
    a.paths === b.paths && a.depth <= b.depth && a.delayUs.every((each, at) => each <= b.delayUs[at]);
  const kept: UpstreamPath[] = [];
  upstreams.sort((a, b) => a.cost - b.cost || a.depth - b.depth || Math.max(...a.delayUs) - Math.max(...b.delayUs));
  for (const upstream of upstreams) if (!kept.some((other) => dominates(other, upstream))) kept.push(upstream);
  return kept;
}
