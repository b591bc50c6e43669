import type { BestResponse, LinkCost } from "../best-response.js";
import type { SearchState } from "../search-state.js";
import type { EjectionChain } from "./ejection-chain.js";

const CHANCE_OF_ANOTHER = 0.3;
/** The sharpness of the prices that steer a perturbed demand, and the range of their noise, as an exponent. */
const SHARPNESS = 15;
const PRICE_NOISE = 4;
/** A link's cost is its share to a random power up to this. High powers favour wide links over few. */
const MAX_POWER = 3;
/** A uniform draw is raised to this power to pick a demand, which favours the heaviest. */
const HEAVY_BIAS = 3;

/**
 * The perturbation of the iterated local search. It forces a heavy demand off a busy link, onto a list where it would
 * fit if lighter demands made way. No descent makes such a move, since the plan first gets much worse. The paper's
 * perturbation (section III-C) only removes waypoints.
 */
export class Perturbation implements LinkCost {
  private readonly search: SearchState;
  private readonly ejection: EjectionChain;
  private readonly bestResponse: BestResponse;
  private readonly price: Float64Array;
  private limit = 0;
  private power = 1;

  constructor(search: SearchState, ejection: EjectionChain, bestResponse: BestResponse) {
    this.search = search;
    this.ejection = ejection;
    this.bestResponse = bestResponse;
    this.price = new Float64Array(search.instance.graph.linkCount);
  }

  /**
   * Moves one or more demands, and returns them. Each later one leaves a link that may have become busy by the earlier.
   */
  perturb(limit: number): number[] {
    const moved: number[] = [];
    do {
      const demand = this.perturbOne(limit, moved);
      if (demand >= 0) moved.push(demand);
    } while (this.search.random.fraction() < CHANCE_OF_ANOTHER);
    return moved;
  }

  private perturbOne(limit: number, moved: readonly number[]): number {
    const { plan, instance, random } = this.search;
    const { price } = this;
    this.limit = limit;
    this.power = 1 + random.below(MAX_POWER);
    this.search.budget.work += 2000 + 60 * price.length;
    let busyLink = 0;
    let bestScore = -Infinity;
    for (let link = 0; link < price.length; link++) {
      const excess = SHARPNESS * ((plan.loadMbps[link] * instance.inverseCapacity[link]) / limit - 1);
      // Gumbel noise: the link with the highest noisy score is a sample from the softmax of the scores.
      const noise = -Math.log(-Math.log(random.fraction()));
      price[link] = (0.02 + Math.exp(Math.min(0, excess))) * Math.exp(PRICE_NOISE * random.fraction());
      const score = 4 * excess + noise;
      if (score > bestScore) {
        busyLink = link;
        bestScore = score;
      }
    }
    const demands = this.ejection.sampleDemandsOn(busyLink, 0).filter((demand) => !moved.includes(demand));
    if (demands.length === 0) return -1;
    const demand = demands[Math.floor(demands.length * random.fraction() ** HEAVY_BIAS)];
    const list = this.bestResponse.find(demand, this, -1e6, busyLink);
    if (!list) return -1;
    plan.move(demand, list);
    return demand;
  }

  costOf(link: number, addedMbps: number): number {
    const share = addedMbps * this.search.instance.inverseCapacity[link];
    return share > this.limit * (1 + 1e-9) ? 1e7 : this.price[link] * share ** this.power;
  }

  refresh(): void {}
}
