import type { Stratum, StratumRouter } from "./stratum-router.js";

/** The shortest paths to one destination. */
export interface SpfTree {
  readonly destination: number;
  /** By node. */
  distance: Float64Array;
  /** By link: the traffic to this destination. */
  loadMbps: Float64Array;
}

/** A stratum that is kept by destination, so that a change of one metric reruns SPF only where it can matter. */
export class EditableStratum {
  readonly metrics: Float64Array;
  readonly trees: readonly SpfTree[];
  /** By link: the load that the last `tryMetric` would add. */
  readonly changeMbps: Float64Array;
  private readonly router: StratumRouter;
  /** `trees` under the metric that was tried last. Only those at the positions in `affected` are valid. */
  private readonly trialTrees: readonly SpfTree[];
  private readonly affected: number[] = [];
  private trialLink = 0;
  private trialMetric = 0;

  constructor(router: StratumRouter) {
    const { nodeCount, linkCount } = router.graph;
    const emptyTrees = () =>
      Array.from(router.demandsTo.keys(), (destination) => ({
        destination,
        distance: new Float64Array(nodeCount),
        loadMbps: new Float64Array(linkCount),
      }));
    this.router = router;
    this.metrics = new Float64Array(linkCount);
    this.changeMbps = new Float64Array(linkCount);
    this.trees = emptyTrees();
    this.trialTrees = emptyTrees();
  }

  /** Starts over from a copy of these metrics. */
  reset(metrics: Float64Array): void {
    this.metrics.set(metrics);
    this.router.paths.setLengths(metrics);
    for (const tree of this.trees) this.runSpf(tree);
  }

  /**
   * How much longer the best path over this link is than its router's shortest path: 0 for a next hop, and NaN if the
   * router cannot reach the destination.
   */
  slack({ distance }: SpfTree, link: number): number {
    const { from, to } = this.router.graph;
    return this.metrics[link] + distance[to[link]] - distance[from[link]];
  }

  /** Works out `changeMbps` for one new metric. The stratum stays as it is until `acceptTrial`. */
  tryMetric(link: number, metric: number): void {
    const { metrics, changeMbps, trees, trialTrees, affected } = this;
    const oldMetric = metrics[link];
    // A tree can change only if the link is on its shortest paths, or gets there by the decrease.
    const decrease = Math.max(0, oldMetric - metric);
    affected.length = 0;
    for (let at = 0; at < trees.length; at++) if (this.slack(trees[at], link) <= decrease) affected.push(at);

    metrics[link] = metric;
    this.router.paths.setLengths(metrics);
    changeMbps.fill(0);
    for (const at of affected) {
      this.runSpf(trialTrees[at]);
      const oldMbps = trees[at].loadMbps;
      const newMbps = trialTrees[at].loadMbps;
      for (let each = 0; each < changeMbps.length; each++) changeMbps[each] += newMbps[each] - oldMbps[each];
    }
    metrics[link] = oldMetric;
    this.trialLink = link;
    this.trialMetric = metric;
  }

  acceptTrial(): void {
    this.metrics[this.trialLink] = this.trialMetric;
    // The arrays are swapped, not copied. The old ones serve the next trial.
    for (const at of this.affected) {
      const tree = this.trees[at];
      const trial = this.trialTrees[at];
      const { distance, loadMbps } = tree;
      tree.distance = trial.distance;
      tree.loadMbps = trial.loadMbps;
      trial.distance = distance;
      trial.loadMbps = loadMbps;
    }
  }

  toStratum(): Stratum {
    const loadMbps = new Float64Array(this.metrics.length);
    for (const tree of this.trees) {
      for (let link = 0; link < loadMbps.length; link++) loadMbps[link] += tree.loadMbps[link];
    }
    return { metrics: this.metrics.slice(), loadMbps };
  }

  private runSpf(tree: SpfTree): void {
    tree.loadMbps.fill(0);
    this.router.addLoads(tree.destination, this.metrics, tree.loadMbps);
    tree.distance.set(this.router.paths.distance);
  }
}
