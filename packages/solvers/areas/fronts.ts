import { SrteError } from "#network";
import type { Bounds, FrontTable } from "#solvers/dclc";
import { BackboneSearch } from "./backbone-search.js";
import { CartesianProduct } from "./cartesian-product.js";
import type { AttachedStub, InterAreaGraph, RouterRef } from "./inter-area-graph.js";
import { IntraAreaPaths } from "./intra-area-paths.js";
import { remainingBoundsOf } from "./remaining-bounds.js";
import { requireDepth, type StubArea } from "./stub-area.js";
import type { AreaSegment } from "./summary.js";
import { segmentsOf, type UpstreamPath, undominated, upstreamPathsFrom } from "./upstream-paths.js";

export interface AreaQuery {
  readonly source: RouterRef;
  /** The head-end's area with its links, unless the head-end is in the backbone. */
  readonly sourceArea: StubArea | undefined;
  /** With a destination, only its front is complete, and the search is much quicker. */
  readonly destination: RouterRef | undefined;
  readonly bounds: Bounds;
}

/** The fronts to the routers of one area. */
export interface FrontsInArea {
  readonly table: FrontTable;
  segmentsOf(point: number): AreaSegment[];
}

const product = new CartesianProduct();

/** One head-end's fronts across the backbone, from which those in any area follow (the paper's section 3.4.2). */
export class AreaFronts {
  private readonly interArea: InterAreaGraph;
  private readonly query: AreaQuery;
  private readonly backboneSearch: BackboneSearch;
  private readonly ownUpstream: UpstreamPath | undefined;

  /** Yields whenever it is a good time to pause. */
  static *search(interArea: InterAreaGraph, query: AreaQuery): Generator<void, AreaFronts> {
    const { source, sourceArea, destination, bounds } = query;
    const backboneSearch = new BackboneSearch(
      interArea,
      bounds,
      destination && remainingBoundsOf(interArea, destination.stub?.abrs ?? [destination.node]),
    );
    let ownUpstream: UpstreamPath | undefined;
    if (source.stub) {
      if (!sourceArea)
        throw new SrteError("INTERNAL", `a head-end of area ${source.stub.summary.area} needs that area's links`);
      const paths = new IntraAreaPaths(
        yield* sourceArea.pathsFrom(source.node, bounds.maxSegments),
        sourceArea.inventory,
        source.stub.summary,
      );
      ownUpstream = { label: undefined, paths, depth: 0, cost: 0, delayUs: [0] };
      backboneSearch.enter(source.stub, ownUpstream, 0);
    } else backboneSearch.startInBackbone(source.node);
    yield* backboneSearch.run();
    return new AreaFronts(interArea, query, backboneSearch, ownUpstream);
  }

  private constructor(
    interArea: InterAreaGraph,
    query: AreaQuery,
    backboneSearch: BackboneSearch,
    ownUpstream: UpstreamPath | undefined,
  ) {
    this.interArea = interArea;
    this.query = query;
    this.backboneSearch = backboneSearch;
    this.ownUpstream = ownUpstream;
  }

  inBackbone(): FrontsInArea {
    const { labels } = this.backboneSearch;
    const labelList = labels.flat();
    const first = new Int32Array(labels.length + 1);
    for (let node = 0; node < labels.length; node++) first[node + 1] = first[node] + (labels[node]?.length ?? 0);
    const column = (field: "cost" | "delayUs" | "depth") => labelList.map((label) => label[field]);
    return {
      table: {
        first,
        cost: new Float64Array(column("cost")),
        delayUs: new Float64Array(column("delayUs")),
        depth: new Uint8Array(column("depth")),
      },
      segmentsOf: (point) => segmentsOf(this.interArea, labelList[point]),
    };
  }

  /** The fronts of a stub area's `wanted` internal routers, given in ascending order. For ABRs, use `inBackbone`. */
  inStub(stub: AttachedStub, wanted: readonly number[]): FrontsInArea {
    const { interArea, query, ownUpstream } = this;
    requireDepth(stub.summary, query.bounds.maxSegments);
    const arriving = new Set(stub.abrs.flatMap((abr) => this.backboneSearch.labelsThroughAbr[abr] ?? []));
    const upstreams = undominated([...arriving].flatMap((label) => upstreamPathsFrom(interArea, label, stub)));
    if (ownUpstream && stub === query.source.stub) upstreams.unshift(ownUpstream);
    const table = product.join(upstreams, stub.summary.component.length, wanted, query.bounds);
    return {
      table,
      segmentsOf(point) {
        const { label, paths } = upstreams[table.upstream[point]];
        return [...segmentsOf(interArea, label), ...paths.segmentsOf(table.path[point])];
      },
    };
  }
}
