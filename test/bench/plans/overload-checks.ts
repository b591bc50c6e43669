import { ok } from "node:assert";
import type { Solution } from "#solvers/minmax";
import { upTo } from "./plain-routing.js";
import { exceeds, type PlanReplay } from "./plan-replay.js";

type LinksOverTarget = Solution["linksOverTarget"];

/**
 * A demand that has a list which brings the link down to the level, and takes no other link above both its limit and
 * its present load. Every list of every demand on the link is tried.
 */
export function demandThatClears(
  replay: PlanReplay,
  link: number,
  level: number,
  limitOf = (_link: number) => level,
): number | undefined {
  const isClearedBy = (added: number) => !exceeds(replay.utilization[link] + added, level);
  return upTo(replay.traffic.count).find((demand) => {
    const share = replay.pathOf(demand).shares.get(link) ?? 0;
    if (!isClearedBy(-share * replay.weight(demand, link))) return false;
    return replay.choicesOf(demand).some((path) => {
      const effect = replay.effectOf(demand, path);
      return isClearedBy(effect.get(link) ?? 0) && replay.fits(effect, limitOf);
    });
  });
}

/** Throws unless the plan names exactly the links above the level, and each of its proofs holds for all lists. */
export function checkLinksOverTarget(replay: PlanReplay, named: LinksOverTarget, level: number): void {
  const links = named.map(({ link }) => link).sort((a, b) => a - b);
  const above = replay.linksAbove(level);
  ok(`${links}` === `${above}`, `the links above ${level} are [${above}], not [${links}]`);
  const bounds = new Map<string, number>();
  for (const { link, proof } of named) {
    if (!proof) continue;
    const { cutLinks, demand, lowerBound } = proof;
    const isOnLink = demand === undefined ? cutLinks.includes(link) : replay.pathOf(demand).shares.has(link);
    ok(isOnLink, `the proof for link ${link} is about other links`);
    const key = `${demand} ${cutLinks}`;
    const bound =
      bounds.get(key) ?? (demand === undefined ? leastAcross(replay, cutLinks) : leastAlone(replay, demand));
    bounds.set(key, bound);
    ok(lowerBound > level, `the proof for link ${link} gives ${lowerBound}, which is within ${level}`);
    ok(!exceeds(lowerBound, bound), `the proof for link ${link} holds for ${bound}, not ${lowerBound}`);
  }
}

/** The least that the demand alone loads the busiest link of any list. */
function leastAlone(replay: PlanReplay, demand: number): number {
  const peaks = replay
    .choicesOf(demand)
    .map(({ shares }) => Math.max(...Array.from(shares, ([link, share]) => share * replay.weight(demand, link))));
  return Math.min(...peaks);
}

/** The traffic on the links, over their capacity, when each demand takes the list that crosses them least. */
function leastAcross({ routing, traffic }: PlanReplay, links: readonly number[]): number {
  const nodes = upTo(routing.graph.nodeCount);
  const crossings = nodes.map((from) =>
    nodes.map((to) => {
      const paths = routing.segments(from, to).map((segment) => routing.ofSegment(from, segment));
      const counts = paths.map(({ shares }) => links.reduce((sum, link) => sum + (shares.get(link) ?? 0), 0));
      return from === to ? 0 : Math.min(...counts);
    }),
  );
  let loadMbps = 0;
  for (const demand of upTo(traffic.count)) {
    const [first, destination] = [crossings[traffic.source[demand]], traffic.destination[demand]];
    const least = nodes.reduce((best, via) => Math.min(best, first[via] + crossings[via][destination]), Infinity);
    if (least < Infinity) loadMbps += least * traffic.bandwidthMbps[demand];
  }
  return loadMbps / links.reduce((sum, link) => sum + routing.graph.capacityMbps[link], 0);
}
