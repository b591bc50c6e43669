import { type SegmentList, segmentEnd } from "#network";
import { CheapestListSearch } from "#routing";
import { utilizationAcross } from "../bound/cut-search.js";
import { DemandQuery } from "../demand-query.js";
import type { Pricer } from "../pricer.js";
import type { LinkOverTarget, OverloadProof } from "../problem.js";
import { type SearchState, SLACK } from "../search-state.js";
import { linksAbove } from "./links-above.js";

/** The share of the time limit that is left for the proofs. */
export const PROOF_SHARE = 0.04;
/** A cut is looked for among the links above each of these shares of the level. The plan may have left some a little room. */
const FULL_SHARES = [1, 0.95, 0.8, 0.5];
/** Pricing a link reads every demand. */
const PRICING_WORK = 2e7;

/** Finds out why the plan's links above the level cannot be brought down to it. */
export class OverloadProofs {
  private readonly search: SearchState;
  private readonly pricer: Pricer;
  private readonly query: DemandQuery;

  constructor(search: SearchState, pricer: Pricer) {
    this.search = search;
    this.pricer = pricer;
    this.query = new DemandQuery(search.instance);
  }

  /** A link gets no proof if none is found, or if time runs out. */
  find(loadMbps: Float64Array): LinkOverTarget[] {
    const { instance, budget, level } = this.search;
    const links = linksAbove(instance, loadMbps, level);
    const proofs = new Map<number, OverloadProof>();
    const end = budget.work + PRICING_WORK;
    const methods = [
      (link: number) => this.byCut(link),
      (link: number) => this.byDemand(link),
      (link: number) => (budget.work < end ? this.byForcedLoad(link) : undefined),
    ];
    for (const prove of methods) {
      for (const link of links) {
        const proof = proofs.has(link) || budget.outOfTime() ? undefined : prove(link);
        if (!proof) continue;
        for (const each of [link, ...proof.cutLinks]) if (!proofs.has(each)) proofs.set(each, proof);
        this.search.raiseBound(proof.lowerBound);
      }
    }
    return links.map((link) => ({ link, proof: proofs.get(link) }));
  }

  /** Grows one side of a cut from either end of the link, over the links that still have room. */
  private byCut(link: number): OverloadProof | undefined {
    const { instance, plan, level } = this.search;
    const { graph, table, inverseCapacity } = instance;
    const { avoided } = instance.lists.problem;
    if (avoided?.[link]) return undefined;
    const utilization = plan.loadMbps[link] * inverseCapacity[link];
    for (const full of [0.98 * utilization, ...FULL_SHARES.map((share) => share * level)]) {
      for (const isForward of [true, false]) {
        const [near, far] = isForward ? [graph.from[link], graph.to[link]] : [graph.to[link], graph.from[link]];
        const nearSide = this.reach(near, isForward, (each) => plan.loadMbps[each] * inverseCapacity[each] < full);
        if (nearSide[far]) continue;
        // Only the part that hangs together with the far end counts, or another overload would pass for this link's.
        const farSide = this.reach(far, !isForward, (each) => !nearSide[graph.from[each]] && !nearSide[graph.to[each]]);
        const sign = Int8Array.from(farSide, (isFar) => (Boolean(isFar) === isForward ? 1 : -1));
        const lowerBound = utilizationAcross(instance, sign).leaving;
        if (lowerBound <= level * SLACK) continue;
        const cutLinks = table.leaving.links.filter(
          (each) => sign[graph.from[each]] < sign[graph.to[each]] && !avoided?.[each],
        );
        return { cutLinks: Array.from(cutLinks.sort()), demand: undefined, lowerBound };
      }
    }
    return undefined;
  }

  /** By node: 1 if it is reached from `start` over the usable links that pass the test, or against their direction. */
  private reach(start: number, isForward: boolean, isOpen: (link: number) => boolean): Uint8Array {
    const { graph, table, lists } = this.search.instance;
    const [{ start: first, links }, ends] = isForward ? [table.leaving, graph.to] : [table.entering, graph.from];
    const isReached = new Uint8Array(graph.nodeCount);
    isReached[start] = 1;
    const queue = [start];
    for (const node of queue) {
      for (let i = first[node]; i < first[node + 1]; i++) {
        if (isReached[ends[links[i]]] || lists.problem.avoided?.[links[i]] || !isOpen(links[i])) continue;
        isReached[ends[links[i]]] = 1;
        queue.push(ends[links[i]]);
      }
    }
    return isReached;
  }

  /** Looks for a demand on the link that is too large for every list that it may take. */
  private byDemand(link: number): OverloadProof | undefined {
    const { instance, plan, level } = this.search;
    const limitMbps = level / instance.inverseCapacity[link];
    for (const demand of instance.movable) {
      if (instance.traffic.bandwidthMbps[demand] <= limitMbps) break;
      if (-plan.preview(demand, []).amount[link] <= limitMbps) continue;
      const lowerBound = this.leastOwnUtilization(demand);
      if (lowerBound > level * SLACK) return { cutLinks: [], demand, lowerBound };
    }
    return undefined;
  }

  /** On any list, the demand alone takes some link this high. Zero if that is not above the level, or not known. */
  private leastOwnUtilization(demand: number): number {
    const { instance, plan, level } = this.search;
    const { lists, graph, traffic, maxSegments } = instance;
    const listSearch = new CheapestListSearch(lists.allowed, lists.lengths, instance.delays);
    let cutoff = Infinity;
    for (let list: SegmentList | undefined = plan.routes[demand]; list; list = listSearch.list()) {
      let worst = 0;
      for (let i = 0, at = traffic.source[demand]; i < list.length; at = segmentEnd(graph, list[i++])) {
        worst = Math.max(worst, this.query.utilizationPerMbpsOf(at, list[i]));
      }
      cutoff = worst * traffic.bandwidthMbps[demand] * (1 - 1e-12);
      if (cutoff <= level * SLACK) return 0;
      this.query.select(demand, maxSegments, cutoff);
      listSearch.run(this.query);
    }
    return listSearch.isExact ? cutoff : 0;
  }

  /** With a price on this link alone, the dual bound is the load that the rules leave no way round it. */
  private byForcedLoad(link: number): OverloadProof | undefined {
    const { instance, plan, level } = this.search;
    const weight = new Float64Array(instance.graph.linkCount);
    weight[link] = 1;
    const isPriced = this.pricer.setWeights(weight, instance.maxSegments, Infinity);
    const lowerBound = isPriced ? this.pricer.examineAll(plan.routes) : 0;
    return lowerBound > level * SLACK ? { cutLinks: [link], demand: undefined, lowerBound } : undefined;
  }
}
