import type { AttachedStub, InterAreaGraph } from "./inter-area-graph.js";

/**
 * Lower bounds on the cost and delay of each transit: a path from an ABR through a stub area to one of that area's
 * ABRs, possibly the same one. The backbone search reads them at every ABR that it reaches, so they are flat arrays.
 */
export class AreaTransits {
  /**
   * The transits that start at backbone node v are `first[v]` up to `first[v + 1]`. They index the next four arrays.
   */
  readonly first: Int32Array;
  readonly stub: AttachedStub[] = [];
  readonly end: number[] = [];
  readonly leastCost: number[] = [];
  readonly leastDelayUs: number[] = [];
  /** By backbone node: those of its stub areas that have a link between two ABRs. */
  readonly stubsWithAbrLinkAt: (readonly AttachedStub[] | undefined)[];

  constructor({ stubsAt }: InterAreaGraph) {
    this.first = new Int32Array(stubsAt.length + 1);
    this.stubsWithAbrLinkAt = stubsAt.map((stubs) =>
      stubs?.some(hasLinkBetweenAbrs) ? stubs.filter(hasLinkBetweenAbrs) : undefined,
    );
    for (const [abr, stubs = []] of stubsAt.entries()) {
      for (const stub of stubs) this.add(stub, stub.abrs.indexOf(abr));
      this.first[abr + 1] = this.end.length;
    }
  }

  private add(stub: AttachedStub, start: number): void {
    const { inward, borders, leastDelayUs } = stub.summary;
    for (const [end, abr] of stub.abrs.entries()) {
      this.stub.push(stub);
      this.end.push(abr);
      this.leastCost.push(inward[start].cost[borders[end]]);
      this.leastDelayUs.push(leastDelayUs[start][end]);
    }
  }
}

const transitsByGraph = new WeakMap<InterAreaGraph, AreaTransits>();

export function areaTransitsOf(interArea: InterAreaGraph): AreaTransits {
  const transits = transitsByGraph.get(interArea) ?? new AreaTransits(interArea);
  transitsByGraph.set(interArea, transits);
  return transits;
}

const hasAbrLinkBySummary = new WeakMap<AttachedStub["summary"], boolean>();

/** Whether one of the area's links runs between two of its ABRs. It then shows as a one-segment path from an ABR. */
function hasLinkBetweenAbrs({ summary }: AttachedStub): boolean {
  const { borders } = summary;
  const known = hasAbrLinkBySummary.get(summary);
  if (known !== undefined) return known;
  const hasLink = summary.entries
    .slice(0, borders.length)
    .some(({ node, parent }) => node.some((end, path) => parent[path] === 0 && borders.includes(end)));
  hasAbrLinkBySummary.set(summary, hasLink);
  return hasLink;
}
