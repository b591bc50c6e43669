import type { DemandLists } from "./demand-lists.js";
import { MinDelayLists } from "./min-delay-lists.js";

/**
 * A delay bound that no list meets must not cancel the demand's exclusions, nor the bounds of others of its colour. In
 * those cases this raises the bound in `lists.traffic`: to the tightest that can be met, or else to the least delay.
 * Returns the demands whose bound it raised. Any other demand with such a bound just follows the IGP.
 */
export function raiseMissedBounds(lists: DemandLists, checkpoint: () => void): number[] {
  const { source, destination, maxDelayUs, count } = lists.traffic;
  const { allowed, problem, ownRules } = lists;
  const hasGroups = count < problem.traffic.count;
  if (!lists.delays || !(hasGroups || problem.avoided || ownRules.size > 0)) return [];
  const allowsIgp = (demand: number) =>
    allowed.allowsIgpPath(source[demand], destination[demand], ownRules.get(demand));
  const igpDelayUs = (demand: number) => lists.lengths.ofSegment(source[demand], destination[demand]);
  const candidates: number[] = [];
  for (let demand = 0; demand < count; demand++) {
    if (maxDelayUs[demand] === Infinity || igpDelayUs(demand) === Infinity) continue;
    const members = lists.membersOf(demand);
    if (problem.pinned?.has(members[0])) continue;
    if (!allowsIgp(demand) || (members.length > 1 && igpDelayUs(demand) > maxDelayUs[demand])) candidates.push(demand);
  }

  const raised: number[] = [];
  let fastest: MinDelayLists | undefined;
  for (const demand of candidates.sort((a, b) => source[a] - source[b])) {
    const own = ownRules.get(demand);
    if (fastest?.source !== source[demand] || fastest.own !== own) {
      checkpoint();
      fastest = new MinDelayLists(lists.lengths, allowed, source[demand], own);
    }
    if (fastest.within(destination[demand], maxDelayUs[demand])) continue;
    const leastUs = Math.min(fastest.leastTo(destination[demand]), allowsIgp(demand) ? igpDelayUs(demand) : Infinity);
    const boundsUs = lists.membersOf(demand).map((member) => lists.delayBoundOf(member));
    const tightestUs = Math.min(...boundsUs.filter((boundUs) => boundUs >= leastUs));
    if (leastUs === Infinity || (tightestUs === Infinity && allowsIgp(demand))) continue;
    maxDelayUs[demand] = tightestUs === Infinity ? leastUs : tightestUs;
    raised.push(demand);
  }
  return raised;
}
