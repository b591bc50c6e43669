import type { Graph } from "#network";
import { isUsable } from "#routing";

/** Each link adds `linear · load + curved / (capacity − load) + constant`, with rates in Mbit/s. */
export const OBJECTIVES = {
  "min-hop": () => ({ linear: 1, curved: 0, constant: 0 }),
  "inverse-capacity": (capacity) => ({ linear: 1 / capacity, curved: 0, constant: 0 }),
  "weighted-mean-delay": (capacity) => ({ linear: 0, curved: capacity, constant: -1 }),
  "mean-delay": () => ({ linear: 0, curved: 1, constant: 0 }),
  fortz: (capacity) => ({ linear: 0, curved: capacity ** 2, constant: -capacity }),
} satisfies Record<string, (capacity: number) => { linear: number; curved: number; constant: number }>;

export type ObjectiveName = keyof typeof OBJECTIVES;

/** From this share of a link's capacity on, its curve goes on as a parabola, so that any load has a finite cost. */
const KNEE = 0.999;

/** A convex cost of the link loads. Links that cannot be used add nothing. */
export class Objective {
  readonly isLinear: boolean;
  private readonly capacity: Float64Array;
  private readonly linear: Float64Array;
  private readonly curved: Float64Array;
  private readonly constant: number;

  constructor(name: ObjectiveName, graph: Graph) {
    const terms = Array.from(graph.capacityMbps, (capacity, link) =>
      isUsable(graph, link) ? OBJECTIVES[name](capacity) : { linear: 0, curved: 0, constant: 0 },
    );
    this.capacity = graph.capacityMbps.map((capacity) => capacity || 1);
    this.linear = Float64Array.from(terms, ({ linear }) => linear);
    this.curved = Float64Array.from(terms, ({ curved }) => curved);
    this.constant = terms.reduce((sum, { constant }) => sum + constant, 0);
    this.isLinear = this.curved.every((each) => each === 0);
  }

  /** Of `load + factor · more`. */
  value(load: Float64Array, more = load, factor = 0): number {
    const { capacity, linear, curved } = this;
    let sum = this.constant;
    for (let link = 0; link < load.length; link++) {
      const mbps = load[link] + factor * more[link];
      const [free, knee] = [capacity[link] - mbps, (1 - KNEE) * capacity[link]];
      if (free >= knee) sum += linear[link] * mbps + curved[link] / free;
      else {
        const over = 1 - free / knee;
        sum += linear[link] * mbps + (curved[link] / knee) * (1 + over + over * over);
      }
    }
    return sum;
  }

  slope(link: number, mbps: number): number {
    const [free, knee] = [this.capacity[link] - mbps, (1 - KNEE) * this.capacity[link]];
    return (
      this.linear[link] +
      this.curved[link] * (free >= knee ? 1 / (free * free) : (3 - (2 * free) / knee) / (knee * knee))
    );
  }

  curvature(link: number, mbps: number): number {
    const free = Math.max(this.capacity[link] - mbps, (1 - KNEE) * this.capacity[link]);
    return (2 * this.curved[link]) / (free * free * free);
  }

  slopes(load: Float64Array): Float64Array {
    return load.map((mbps, link) => this.slope(link, mbps));
  }
}
