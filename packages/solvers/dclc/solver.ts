import { SrteError } from "#network";
import type { SrGraph } from "#routing";
import { Best2cop, type SearchSettings } from "./best2cop.js";
import type { Fronts } from "./fronts.js";

/** The deepest lists that a search takes. Routers impose 3 to about 30 labels. */
export const MAX_DEPTH = 255;

/** Exact fronts may hold this many labels, so many more for each node, and so many new ones at a node in one round. */
const BASE_LABELS = 250_000;
const LABELS_PER_NODE = 300;
const MAX_WIDTH = 1_000;
/** The paper's grain. The guard takes the first multiple that is sure to fit. */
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
   * The loosest delay bound that anyone is waiting for. Fronts that outgrow the limits are cut off there before they
   * are given a coarser grain.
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

  /** The result states the bounds and grain that it really has. */
  solve(query: FrontQuery): Fronts {
    for (let settings = this.settingsOf(query); ; settings = this.coarsened(settings, query)) {
      const fronts = this.search.run(settings);
      if (fronts) return fronts;
    }
  }

  /** Undefined if the fronts outgrow the limits. */
  trySolve(query: FrontQuery): Fronts | undefined {
    return this.search.run(this.settingsOf(query));
  }

  /** Run in other threads beside `solve`, this shares the building of rows. */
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
