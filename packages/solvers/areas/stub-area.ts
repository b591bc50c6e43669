import { type Network, SrteError } from "#network";
import { layOutSrGraph, linksLeaving, linkWithoutDelay, ShortestPaths, SrGraph } from "#routing";
import { MAX_DEPTH } from "#solvers/dclc";
import { AbrRouting } from "./abr-routing.js";
import { findComponents } from "./components.js";
import { IntraAreaSearch } from "./intra-area-search.js";
import { type AbrEntry, type AreaInventory, inventoryOf, type NodeSegments, OUTSIDE, type Summary } from "./summary.js";

const ROW_BYTES = 64 * 2 ** 20;
/** The limit on a summary's intra-area paths. The summary stops at the last depth that fits. */
const MAX_PATHS = 500_000;

/**
 * A stub area with its links, which only its own agent has. The generators yield whenever it is a good time to pause.
 */
export class StubArea {
  readonly area: number;
  readonly inventory: AreaInventory;
  private readonly network: Network;
  private readonly borders: readonly number[];
  private readonly isBorder: Uint8Array;
  private rows: SrGraph | undefined;

  constructor(area: number, network: Network, borders: readonly number[]) {
    this.area = area;
    this.inventory = inventoryOf(network);
    this.network = network;
    this.borders = borders;
    this.isBorder = new Uint8Array(network.graph.nodeCount);
    for (const node of borders) this.isBorder[node] = 1;
  }

  /** Computes what the area's ABRs share with other areas (the paper's section 3.4.2). */
  *summarize(): Generator<void, Summary> {
    const { area, inventory, borders, isBorder } = this;
    const { graph, links } = this.network;
    const rows = this.layOut();
    const inward = borders.map((border) => nodeSegmentsOf(rows, border));
    const { component, reachableComponents } = findComponents(graph);
    const fromEachAbr = borders.map((border) => new IntraAreaSearch(rows, isBorder, border));
    const fromOutside = groupsRoutedAlike(inward, component, isBorder).map((firstEnds) => {
      const fromAbrs = inward.filter(({ cost }) => cost[firstEnds[0]] < Infinity);
      return new IntraAreaSearch(rows, isBorder, OUTSIDE, firstEnds, fromAbrs);
    });
    const depthLimit = yield* runIterations([...fromEachAbr, ...fromOutside], MAX_DEPTH);

    const abrRouting = new AbrRouting(graph, rows.data);
    const fastest = new ShortestPaths(
      linksLeaving(graph),
      graph.to,
      graph.delayUs.map((each) => (rows.data.hasDelays ? each : 0)),
    );
    return {
      area,
      inventory,
      depthLimit,
      borders,
      inward,
      component,
      reachableComponents,
      withoutDelay: links.names[linkWithoutDelay(graph)],
      outward: borders.map((border) => abrRouting.towards(border, borders)),
      leastDelayUs: borders.map((border) => {
        fastest.run(border);
        return borders.map((other) => fastest.distance[other]);
      }),
      entries: [...fromEachAbr, ...fromOutside].map((search) => search.toAbrEntry(depthLimit)),
    };
  }

  /** The intra-area paths from a head-end inside the area. */
  *pathsFrom(source: number, maxSegments: number): Generator<void, AbrEntry> {
    this.rows ??= this.layOut();
    const search = new IntraAreaSearch(this.rows, this.isBorder, source);
    const depth = yield* runIterations([search], maxSegments);
    requireDepth({ area: this.area, depthLimit: depth }, maxSegments);
    return search.toAbrEntry(maxSegments);
  }

  private layOut(): SrGraph {
    return new SrGraph(layOutSrGraph(this.network.graph, {}, { maxBytes: ROW_BYTES, shared: false }));
  }
}

/** Refuses a query that allows more segments than the area's summary is complete for. */
export function requireDepth({ area, depthLimit }: Pick<Summary, "area" | "depthLimit">, maxSegments: number): void {
  if (maxSegments <= depthLimit) return;
  throw new SrteError(
    "RESOURCE_EXHAUSTED",
    `the fronts of area ${area} are too large beyond ${depthLimit} segments; allow no more, or set a grain`,
  );
}

/** Returns the depth up to which all searches are complete. */
function* runIterations(searches: readonly IntraAreaSearch[], maxDepth: number): Generator<void, number> {
  let count = 0;
  for (let depth = 0; depth < maxDepth && searches.some((search) => !search.isSaturated); depth++) {
    for (const search of searches) {
      count -= search.count;
      const isComplete = search.runIteration();
      count += search.count;
      if (!isComplete || count > MAX_PATHS) return depth;
      yield;
    }
  }
  return maxDepth;
}

/**
 * Groups the internal routers to which outside traffic enters by the same ABRs. That choice depends only on the
 * differences between the costs that the ABRs advertise for a router (RFC 2328, section 16.2).
 */
function groupsRoutedAlike(inward: readonly NodeSegments[], component: Int32Array, isBorder: Uint8Array): number[][] {
  const groups = new Map<string, number[]>();
  for (let node = 0; node < component.length; node++) {
    const costs = inward.map(({ cost }) => cost[node]);
    const least = Math.min(...costs);
    if (isBorder[node] || least === Infinity) continue;
    const key = `${component[node]} ${costs.map((cost) => cost - least)}`;
    const group = groups.get(key);
    if (group) group.push(node);
    else groups.set(key, [node]);
  }
  return [...groups.values()];
}

/** The node segments from one router, by their end. */
export function nodeSegmentsOf(rows: SrGraph, source: number): NodeSegments {
  const cost = new Float64Array(rows.data.nodeCount).fill(Infinity);
  const delayUs = cost.slice();
  rows.open(source);
  const { trees, metrics, begin } = rows;
  for (let at = begin; at === begin || at < begin + 2 * trees[at - 1]; at += 2) {
    cost[trees[at]] = metrics[at];
    delayUs[trees[at]] = metrics[at + 1];
  }
  return { cost, delayUs };
}
