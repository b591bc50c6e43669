import type { SegmentList } from "#network";
import { LinkFlow, maxUtilization } from "#routing";
import type { SearchState } from "./search-state.js";

/**
 * The paper's baseline "SP" (section V-B). From an empty network it places the demands, largest first, each on the
 * list of at most two node segments that raises the maximum least. The plan is kept only if it beats the start.
 */
export function placeGreedily(search: SearchState): void {
  const { instance, plan, budget } = search;
  const { source, destination, bandwidthMbps, maxDelayUs } = instance.traffic;
  const flow = new LinkFlow(instance.shares);
  const placedMbps = instance.fixedLoadMbps.slice();
  let peak = maxUtilization(instance.graph, placedMbps);

  const peakWith = (demand: number, list: SegmentList): number => {
    flow.clear();
    flow.addList(source[demand], list, bandwidthMbps[demand]);
    let highest = peak;
    for (let i = 0; i < flow.size; i++) {
      const link = flow.links[i];
      highest = Math.max(highest, (placedMbps[link] + flow.amount[link]) * instance.inverseCapacity[link]);
    }
    return highest;
  };

  const place = (demand: number, list: SegmentList): void => {
    peak = peakWith(demand, list);
    for (let i = 0; i < flow.size; i++) placedMbps[flow.links[i]] += flow.amount[flow.links[i]];
  };

  const bestList = (demand: number): SegmentList => {
    let best = plan.routes[demand];
    let lowest = peakWith(demand, best);
    for (let via = 0; via < instance.graph.nodeCount && lowest > peak; via++) {
      const list =
        via === source[demand] || via === destination[demand] ? [destination[demand]] : [via, destination[demand]];
      if (!instance.lists.allows(demand, list)) continue;
      const highest = peakWith(demand, list);
      if (highest < lowest * (1 - 1e-12)) {
        best = list;
        lowest = highest;
      }
    }
    return best;
  };

  // Unlike in the paper, demands may have a delay bound. Those have fewer choices, so they go first.
  const isUnbounded = (demand: number) => Number(maxDelayUs[demand] === Infinity);
  const order = Array.from(instance.movable).sort(
    (a, b) => isUnbounded(a) - isUnbounded(b) || bandwidthMbps[b] - bandwidthMbps[a],
  );
  for (const demand of order) {
    if (budget.outOfIterations() || (budget.iterations % 16 === 0 && budget.outOfTime())) break;
    budget.iterations++;
    const list = bestList(demand);
    place(demand, list);
    if (list !== plan.routes[demand]) plan.move(demand, list);
  }
  search.updateIncumbent(plan.maxUtilization());
  plan.restore();
}
