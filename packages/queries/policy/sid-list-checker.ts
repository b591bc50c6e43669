import type { LinkConstraints } from "#api";
import {
  adjacencySegment,
  avoidedLinks,
  isAdjacency,
  linkOf,
  type Network,
  type Segment,
  type SegmentList,
  type Sid,
  type SidList,
  segmentEnd,
} from "#network";
import { hasLabels, isUsable, linksLeaving, SegmentLinks } from "#routing";
import { SizedCache } from "#runtime";
import type { PathMetrics, PathRequirements } from "./requirements.js";

const AVOIDED_CACHE_BYTES = 32 * 2 ** 20;

/** Follows a SID list from its head-end as the routers would, along every equal-cost branch. */
export class SidListChecker {
  private readonly network: Network;
  /** By link, with 0 for a delay that is not known. */
  private readonly leastDelayUs: Float64Array;
  private readonly nodeBySidIndex: ReadonlyMap<number, number>;
  private readonly leaving: ReturnType<typeof linksLeaving>;
  private readonly segmentLinks: SegmentLinks;
  private readonly avoidedCache = new SizedCache<Uint8Array>(AVOIDED_CACHE_BYTES);

  constructor(network: Network) {
    this.network = network;
    this.leastDelayUs = network.graph.delayUs.map((delayUs) => delayUs || 0);
    this.nodeBySidIndex = new Map(Array.from(network.sids?.index ?? [], (index, node) => [index, node]));
    this.leaving = linksLeaving(network.graph);
    this.segmentLinks = new SegmentLinks(network.graph);
  }

  /** The list's metrics, or undefined unless every branch reaches the endpoint within the requirements. */
  check(requirements: PathRequirements, sids: SidList): PathMetrics | undefined {
    return this.checkWithDelays(requirements, sids, this.network.graph.delayUs);
  }

  /** As `check`, but a link whose delay is not known counts as having a delay of zero. */
  checkOptimistically(requirements: PathRequirements, sids: SidList): PathMetrics | undefined {
    return this.checkWithDelays(requirements, sids, this.leastDelayUs);
  }

  /** Whether every router that reads one of the list's segments has a label for it. */
  hasLabels(headEnd: number, list: SegmentList): boolean {
    return list.every((segment, at) => {
      const start = at === 0 ? headEnd : segmentEnd(this.network.graph, list[at - 1]);
      return this.isLabelled(segment, this.linksOf(start, segment));
    });
  }

  /** The segments that the SIDs stand for. Undefined if one means nothing to the router that reads it. */
  segmentsOf(headEnd: number, sids: SidList): SegmentList | undefined {
    const list: Segment[] = [];
    let reader = headEnd;
    for (const sid of sids) {
      const segment = this.segmentOf(reader, sid);
      if (segment === undefined) return undefined;
      list.push(segment);
      reader = segmentEnd(this.network.graph, segment);
    }
    return list;
  }

  private checkWithDelays(
    { headEnd, endpoint, goal, constraints }: PathRequirements,
    sids: SidList,
    linkDelayUs: Float64Array,
  ): PathMetrics | undefined {
    const { graph, msd } = this.network;
    const avoided = constraints && this.avoidedBy(constraints);
    let node = headEnd;
    let cost = 0;
    let delayUs = 0;
    for (const sid of sids) {
      const segment = this.segmentOf(node, sid);
      if (segment === undefined) return undefined;
      const end = segmentEnd(graph, segment);
      const links = this.linksOf(node, segment);
      if (links.some((link) => avoided?.[link])) return undefined;
      if (!this.isLabelled(segment, links)) return undefined;
      cost += this.longestBranch(links, node, end, graph.cost);
      delayUs += this.longestBranch(links, node, end, linkDelayUs);
      node = end;
    }
    const arrives = node === endpoint && cost < Infinity;
    const meetsCostBound = cost <= (goal.maxCost ?? Infinity);
    const meetsDelayBound = goal.maxDelayUs === undefined || delayUs <= goal.maxDelayUs;
    const fitsMsd = sids.length <= Math.min(goal.maxSegments, msd[headEnd]);
    if (!(arrives && meetsCostBound && meetsDelayBound && fitsMsd)) return undefined;
    return { cost, delayUs, segmentCount: sids.length };
  }

  /** What a SID means to the router that reads it: one of its Adj-SIDs, or an index into its SRGB (RFC 8660, section 2.4). */
  private segmentOf(reader: number, { label }: Sid): number | undefined {
    const { graph, sids } = this.network;
    const { start, links } = this.leaving;
    const adjacency = links
      .subarray(start[reader], start[reader + 1])
      .find((link) => sids?.adjacencyLabel[link] === label && isUsable(graph, link));
    if (adjacency !== undefined) return adjacencySegment(adjacency);
    let firstIndex = 0;
    for (const block of sids?.srgb[reader] ?? []) {
      if (label >= block.start && label < block.start + block.size) {
        return this.nodeBySidIndex.get(firstIndex + label - block.start);
      }
      firstIndex += block.size;
    }
    return undefined;
  }

  private linksOf(start: number, segment: Segment): number[] {
    return isAdjacency(segment) ? [linkOf(segment)] : this.segmentLinks.of(start, segment);
  }

  private isLabelled(segment: Segment, links: readonly number[]): boolean {
    const { graph, sids } = this.network;
    const senders = links.map((link) => graph.from[link]);
    return sids !== undefined && hasLabels(sids, segment, senders);
  }

  /** `links` form the branches from `start`, without cycles. Infinity if some branch stops short of `end`. */
  private longestBranch(links: readonly number[], start: number, end: number, length: ArrayLike<number>): number {
    const { from, to } = this.network.graph;
    const longestByNode = new Map([[end, 0]]);
    const longestFrom = (node: number): number => {
      const known = longestByNode.get(node);
      if (known !== undefined) return known;
      const onward = links.filter((link) => from[link] === node).map((link) => length[link] + longestFrom(to[link]));
      const longest = onward.length > 0 ? Math.max(...onward) : Infinity;
      longestByNode.set(node, longest);
      return longest;
    };
    return longestFrom(start);
  }

  private avoidedBy(constraints: LinkConstraints): Uint8Array {
    const key = JSON.stringify(constraints);
    const avoided = this.avoidedCache.get(key) ?? avoidedLinks(this.network, constraints, "");
    this.avoidedCache.set(key, avoided, avoided.length + key.length);
    return avoided;
  }
}
