import type { StratumRouter } from "./stratum-router.js";

export interface Stratum {
  readonly metric: Float64Array;
  /** As if it carried all traffic. */
  readonly load: Float64Array;
}

interface Tree {
  readonly destination: number;
  distance: Float64Array;
  load: Float64Array;
}

/** One stratum, held by destination, so that a new metric costs only the destinations whose paths it touches. */
export class EditableStratum {
  readonly metric: Float64Array;
  readonly trees: readonly Tree[];
  /** What the last `tryMetric` would add to each link. */
  readonly change: Float64Array;
  private readonly router: StratumRouter;
  /** The same trees under the metric that is being tried. Only those in `touched` are valid. */
  private readonly trials: readonly Tree[];
  private readonly touched: number[] = [];
  private tried = { link: 0, value: 0 };

  constructor(router: StratumRouter) {
    const { nodeCount, linkCount } = router.graph;
    const emptyTrees = () =>
      Array.from(router.demandsTo.keys(), (destination) => ({
        destination,
        distance: new Float64Array(nodeCount),
        load: new Float64Array(linkCount),
      }));
    this.router = router;
    this.metric = new Float64Array(linkCount);
    this.change = new Float64Array(linkCount);
    this.trees = emptyTrees();
    this.trials = emptyTrees();
  }

  open(metric: Float64Array): void {
    this.metric.set(metric);
    this.router.paths.setLengths(metric);
    for (const tree of this.trees) this.grow(tree);
  }

  /** How much dearer the link is than the best way on from its router. NaN if that has none. */
  slack({ distance }: Tree, link: number): number {
    const { from, to } = this.router.graph;
    return this.metric[link] + distance[to[link]] - distance[from[link]];
  }

  tryMetric(link: number, value: number): void {
    const { metric, change, trees, trials, touched } = this;
    const before = metric[link];
    touched.length = 0;
    for (let at = 0; at < trees.length; at++)
      if (this.slack(trees[at], link) <= Math.max(0, before - value)) touched.push(at);
    metric[link] = value;
    this.router.paths.setLengths(metric);
    change.fill(0);
    for (const at of touched) {
      this.grow(trials[at]);
      const [old, next] = [trees[at].load, trials[at].load];
      for (let each = 0; each < change.length; each++) change[each] += next[each] - old[each];
    }
    metric[link] = before;
    this.tried = { link, value };
  }

  /** Takes the metric that was tried last. */
  accept(): void {
    this.metric[this.tried.link] = this.tried.value;
    for (const at of this.touched) {
      const [tree, trial] = [this.trees[at], this.trials[at]];
      [tree.distance, trial.distance, tree.load, trial.load] = [trial.distance, tree.distance, trial.load, tree.load];
    }
  }

  toStratum(): Stratum {
    const load = new Float64Array(this.metric.length);
    for (const tree of this.trees) for (let link = 0; link < load.length; link++) load[link] += tree.load[link];
    return { metric: this.metric.slice(), load };
  }

  private grow(tree: Tree): void {
    this.router.addLoads(tree.destination, this.metric, tree.load.fill(0));
    tree.distance.set(this.router.paths.distance);
  }
}
