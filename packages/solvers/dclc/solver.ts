import { SrteError } from "#network";
import type { SrGraph } from "#routing";
import { Best2cop, type SearchSettings } from "./best2cop.js";
import type { Fronts } from "./fronts.js";

/** The most segments in a list. An MSD is advertised in one byte (RFC 8491, section 2); real ones are 3 to about 30. */
export const MAX_DEPTH = 255;

/**
 * The size limits of a search: `BASE_LABELS` path labels plus `LABELS_PER_NODE` for each node, and `MAX_WIDTH` new
 * labels at one node in one iteration.
 */
const BASE_LABELS = 250_000;
const LABELS_PER_NODE = 300;
const MAX_WIDTH = 1_000;
/** The paper's delay grain (section 3.1). Fronts that exceed the size limits fall back to a multiple of it. */
const LEAST_GRAIN_US = 100;

export interface FrontQuery {
  readonly source: number;
  /** From 1 to `MAX_DEPTH`. */
  readonly maxSegments: number;
  /** With one, only its front is found, which is much quicker while the SR graph's rows are still to be built. */
  readonly destination?: number | undefined;
  readonly maxDelayUs?: number | undefined;
  readonly maxCost?: number | undefined;
  /** Keeps one list per this much delay. The default, zero, is exact. */
  readonly grainUs?: number | undefined;
  /**
   * The loosest delay bound of the queries to be answered. Fronts that exceed the size limits are first cut off at this
   * delay, and only then given a coarser grain.
   */
  readonly neededDelayUs?: number | undefined;
}

/** Finds Pareto fronts on one SR graph. It keeps its buffers, so use one for many sources. */
export class FrontSolver {
  private readonly search: Best2cop;
  private readonly maxLabels: number;
  private readonly nodeCount: number;
  private readonly checkpoint: () => void;

  /** `checkpoint` runs every few milliseconds, and may throw to give up. */
  constructor(graph: SrGraph, checkpoint: () => void = () => {}) {
    this.search = new Best2cop(graph);
    this.nodeCount = graph.data.nodeCount;
    this.maxLabels = BASE_LABELS + LABELS_PER_NODE * this.nodeCount;
    this.checkpoint = checkpoint;
  }

  /**
   * Retries with a tighter delay bound or a coarser grain until the fronts fit. The result states what it really
   * covers.
   */
  solve(query: FrontQuery): Fronts {
    for (let settings = this.settingsOf(query); ; settings = this.coarsened(settings, query)) {
      const fronts = this.search.run(settings);
      if (fronts) return fronts;
    }
  }

  /** Like `solve`, but returns undefined instead of retrying if the fronts exceed the size limits. */
  trySolve(query: FrontQuery): Fronts | undefined {
    return this.search.run(this.settingsOf(query));
  }

  /** Builds SR graph rows that `solve` will need for this query. Run it in another thread, to share that work. */
  prepareRows(query: FrontQuery): void {
    this.search.prepareRows(this.settingsOf(query));
  }

  private settingsOf(query: FrontQuery): SearchSettings {
    const { source, destination, maxSegments, maxDelayUs = Infinity, maxCost = Infinity, grainUs = 0 } = query;
    const { maxLabels, checkpoint } = this;
    return {
      source,
      destination,
      maxSegments,
      maxDelayUs,
      maxCost,
      grainUs,
      maxLabels,
      maxWidth: MAX_WIDTH,
      checkpoint,
    };
  }

  private coarsened(settings: SearchSettings, { neededDelayUs = Infinity }: FrontQuery): SearchSettings {
    if (neededDelayUs < settings.maxDelayUs) return { ...settings, maxDelayUs: neededDelayUs };
    const spanUs = this.search.greatestDelayUs();
    if (settings.grainUs > spanUs) {
      throw new SrteError("RESOURCE_EXHAUSTED", "the fronts are too large at any grain; allow fewer segments");
    }
    const cells = Math.min(MAX_WIDTH / 4, this.maxLabels / (this.nodeCount * Math.min(settings.maxSegments, 10)));
    const grainUs = LEAST_GRAIN_US * Math.max(1, Math.ceil(spanUs / cells / LEAST_GRAIN_US));
    return { ...settings, grainUs: Math.max(grainUs, 4 * settings.grainUs) };
  }
}
