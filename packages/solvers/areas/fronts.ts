import { SrteError } from "#network";
import type { Bounds, FrontTable } from "#solvers/dclc";
import { CoreSearch } from "./backbone-search.js";
import { Joiner } from "./cartesian-product.js";
import type { Atlas, Place, Stub } from "./inter-area-graph.js";
import { Pieces } from "./intra-area-paths.js";
import { horizonOf } from "./remaining-bounds.js";
import { requireDepth, type StubArea } from "./stub-area.js";
import type { Step } from "./summary.js";
import { type Entry, entriesFrom, stepsOf, undominated } from "./upstream-paths.js";

export interface AreaQuery {
  readonly source: Place;
  /** The head-end's area with its links, unless the head-end is in the backbone. */
  readonly home: StubArea | undefined;
  /** With one, only its front is whole, and the search is much quicker. */
  readonly destination: Place | undefined;
  readonly bounds: Bounds;
}

/** The fronts to the routers of one area. */
export interface RegionFronts {
  readonly table: FrontTable;
  stepsOf(label: number): Step[];
}

const joiner = new Joiner();

/** One head-end's fronts across the backbone, from which those in any area follow. */
export class AreaFronts {
  private readonly atlas: Atlas;
  private readonly query: AreaQuery;
  private readonly core: CoreSearch;
  private readonly ownEntry: Entry | undefined;

  /** Yields whenever it is a good time to pause. */
  static *search(atlas: Atlas, query: AreaQuery): Generator<void, AreaFronts> {
    const { source, home, destination, bounds } = query;
    const core = new CoreSearch(
      atlas,
      bounds,
      destination && horizonOf(atlas, destination.stub?.gates ?? [destination.node]),
    );
    let ownEntry: Entry | undefined;
    if (source.stub) {
      if (!home)
        throw new SrteError("INTERNAL", `a head-end of area ${source.stub.summary.area} needs that area's links`);
      const pieces = new Pieces(
        yield* home.doorFrom(source.node, bounds.maxSegments),
        home.region,
        source.stub.summary,
      );
      ownEntry = { origin: undefined, pieces, depth: 0, cost: 0, delayUs: [0] };
      core.enter(source.stub, ownEntry, 0);
    } else core.startInBackbone(source.node);
    yield* core.run();
    return new AreaFronts(atlas, query, core, ownEntry);
  }

  private constructor(atlas: Atlas, query: AreaQuery, core: CoreSearch, ownEntry: Entry | undefined) {
    this.atlas = atlas;
    this.query = query;
    this.core = core;
    this.ownEntry = ownEntry;
  }

  inBackbone(): RegionFronts {
    const { labels } = this.core;
    const origins = labels.flat();
    const first = new Int32Array(labels.length + 1);
    for (let node = 0; node < labels.length; node++) first[node + 1] = first[node] + (labels[node]?.length ?? 0);
    const column = (field: "cost" | "delayUs" | "depth") => origins.map((origin) => origin[field]);
    return {
      table: {
        first,
        cost: new Float64Array(column("cost")),
        delayUs: new Float64Array(column("delayUs")),
        depth: new Uint8Array(column("depth")),
      },
      stepsOf: (label) => stepsOf(this.atlas, origins[label]),
    };
  }

  /** For the given nodes, in ascending order. Its border routers' fronts are the backbone's. */
  inStub(stub: Stub, wanted: readonly number[]): RegionFronts {
    const { atlas, query, ownEntry } = this;
    requireDepth(stub.summary, query.bounds.maxSegments);
    const origins = new Set(stub.gates.flatMap((gate) => this.core.passing[gate] ?? []));
    const entries = undominated([...origins].flatMap((origin) => entriesFrom(atlas, origin, stub)));
    if (ownEntry && stub === query.source.stub) entries.unshift(ownEntry);
    const table = joiner.join(entries, stub.summary.island.length, wanted, query.bounds);
    return {
      table,
      stepsOf(label) {
        const { origin, pieces } = entries[table.entry[label]];
        return [...stepsOf(atlas, origin), ...pieces.stepsOf(table.piece[label])];
      },
    };
  }
}
