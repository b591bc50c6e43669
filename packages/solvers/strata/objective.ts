import type { Graph } from "#network";
import { isUsable } from "#routing";

/** A link's cost f(load) = linear · load + hyperbolic / (capacity − load) + constant, with rates in Mbit/s. */
interface LinkCost {
  readonly linear: number;
  readonly hyperbolic: number;
  readonly constant: number;
}

/** The objective functions of the paper's table I, each brought into the form of `LinkCost`. */
export const OBJECTIVES = {
  /** MinHop: load. */
  "min-hop": () => ({ linear: 1, hyperbolic: 0, constant: 0 }),
  /** InvCap: load / capacity. */
  "inverse-capacity": (capacityMbps) => ({ linear: 1 / capacityMbps, hyperbolic: 0, constant: 0 }),
  /** WMeanDelay: load / (capacity − load). */
  "weighted-mean-delay": (capacityMbps) => ({ linear: 0, hyperbolic: capacityMbps, constant: -1 }),
  /** MeanDelay: 1 / (capacity − load). */
  "mean-delay": () => ({ linear: 0, hyperbolic: 1, constant: 0 }),
  /** NonLinearFortz: load / (1 − load / capacity). */
  fortz: (capacityMbps) => ({ linear: 0, hyperbolic: capacityMbps ** 2, constant: -capacityMbps }),
} satisfies Record<string, (capacityMbps: number) => LinkCost>;

export type ObjectiveName = keyof typeof OBJECTIVES;

const NO_COST: LinkCost = { linear: 0, hyperbolic: 0, constant: 0 };

/**
 * The paper's costs are infinite at capacity. Above this utilization, the knee, a link's cost continues as a parabola
 * with the same value and derivatives, so that an overloaded link has a finite cost too.
 */
const KNEE_UTILIZATION = 0.999;

/** The sum of a convex cost over all usable links (section II-B). */
export class Objective {
  /** Then the derivatives do not depend on the load, and one stratum is optimal (theorem 1). */
  readonly isLinear: boolean;
  private readonly capacityMbps: Float64Array;
  private readonly linear: Float64Array;
  private readonly hyperbolic: Float64Array;
  private readonly constant: number;

  constructor(name: ObjectiveName, graph: Graph) {
    const costs = Array.from(graph.capacityMbps, (capacityMbps, link) =>
      isUsable(graph, link) ? OBJECTIVES[name](capacityMbps) : NO_COST,
    );
    this.capacityMbps = graph.capacityMbps.map((capacityMbps) => capacityMbps || 1);
    this.linear = Float64Array.from(costs, ({ linear }) => linear);
    this.hyperbolic = Float64Array.from(costs, ({ hyperbolic }) => hyperbolic);
    this.constant = costs.reduce((sum, { constant }) => sum + constant, 0);
    this.isLinear = this.hyperbolic.every((coefficient) => coefficient === 0);
  }

  /** The objective at `loadMbps + factor · changeMbps`, so that a change can be tried without building that sum. */
  value(loadMbps: Float64Array, changeMbps = loadMbps, factor = 0): number {
    const { capacityMbps, linear, hyperbolic } = this;
    let sum = this.constant;
    for (let link = 0; link < loadMbps.length; link++) {
      const mbps = loadMbps[link] + factor * changeMbps[link];
      const freeMbps = capacityMbps[link] - mbps;
      const freeAtKneeMbps = (1 - KNEE_UTILIZATION) * capacityMbps[link];
      if (freeMbps >= freeAtKneeMbps) {
        sum += linear[link] * mbps + hyperbolic[link] / freeMbps;
      } else {
        const excess = 1 - freeMbps / freeAtKneeMbps;
        sum += linear[link] * mbps + (hyperbolic[link] / freeAtKneeMbps) * (1 + excess + excess * excess);
      }
    }
    return sum;
  }

  /** The first derivative of a link's cost at a load (section III). */
  derivative(link: number, mbps: number): number {
    const freeMbps = this.capacityMbps[link] - mbps;
    const freeAtKneeMbps = (1 - KNEE_UTILIZATION) * this.capacityMbps[link];
    const growth =
      freeMbps >= freeAtKneeMbps
        ? 1 / (freeMbps * freeMbps)
        : (3 - (2 * freeMbps) / freeAtKneeMbps) / (freeAtKneeMbps * freeAtKneeMbps);
    return this.linear[link] + this.hyperbolic[link] * growth;
  }

  secondDerivative(link: number, mbps: number): number {
    const freeMbps = Math.max(this.capacityMbps[link] - mbps, (1 - KNEE_UTILIZATION) * this.capacityMbps[link]);
    return (2 * this.hyperbolic[link]) / (freeMbps * freeMbps * freeMbps);
  }

  /** Every link's derivative: the metrics under which further traffic adds least to the objective (theorem 2). */
  gradient(loadMbps: Float64Array): Float64Array {
    return loadMbps.map((mbps, link) => this.derivative(link, mbps));
  }
}
