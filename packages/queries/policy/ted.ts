import { isIPv4 } from "node:net";
import type { LinkConstraints, PathGoal, RevisionRef, Segment, Topology } from "#api";
import {
  adjacencySegment,
  avoidedLinks,
  buildNetwork,
  isAdjacency,
  labelAt,
  linkOf,
  type Network,
  NO_SID,
  type SegmentList,
  segmentEnd,
} from "#network";
import type { Labels } from "#protocols/pcep";
import { isUsable, linksLeaving, segmentSid } from "#routing";
import { SizedCache } from "#runtime";
import { AreaRoutes } from "#solvers/areas";

/** What a path between two nodes must do. */
export interface Wish {
  readonly source: number;
  readonly destination: number;
  readonly goal: PathGoal & { readonly maxSegments: number };
  readonly constraints: LinkConstraints | undefined;
}

/** On the worst branch. */
export interface Figures {
  readonly cost: number;
  readonly delayUs: number;
  readonly segments: number;
}

const AVOIDED_CACHE_BYTES = 32 * 2 ** 20;

/** One revision of the network, in the terms that routers use: addresses and labels. */
export class Model {
  readonly reference: RevisionRef;
  readonly network: Network;
  readonly addresses: readonly (string | undefined)[];
  /** The working links that have no delay. */
  readonly unmeasured: readonly string[];
  private readonly leastDelayUs: Float64Array;
  private readonly byAddress: ReadonlyMap<string | undefined, number>;
  private readonly byIndex: ReadonlyMap<number, number>;
  private readonly leaving: ReturnType<typeof linksLeaving>;
  private readonly routes: AreaRoutes;
  private readonly avoided = new SizedCache<Uint8Array>(AVOIDED_CACHE_BYTES);

  constructor(reference: RevisionRef, topology: Topology) {
    this.reference = reference;
    this.network = buildNetwork(topology);
    this.addresses = topology.nodes.map(({ name, address }) => address ?? (isIPv4(name) ? name : undefined));
    this.byAddress = new Map(this.addresses.map((address, node) => [address, node]));
    this.byIndex = new Map(Array.from(this.network.sids?.index ?? [], (index, node) => [index, node]));
    this.leaving = linksLeaving(this.network.graph);
    this.unmeasured = topology.links.flatMap(({ name, down, delayUs }) => (delayUs === undefined && !down ? name : []));
    this.leastDelayUs = this.network.graph.delayUs.map((delayUs) => delayUs || 0);
    this.routes = new AreaRoutes(this.network);
  }

  nodeAt(address: string | undefined): number | undefined {
    return address === undefined ? undefined : this.byAddress.get(address);
  }

  /** Undefined if a node or link is not there. */
  listOf(segments: readonly Segment[]): SegmentList | undefined {
    const { nodes, links } = this.network;
    const list = segments.map(({ node, link = "" }) => {
      const found = node ? nodes.find(node) : links.find(link);
      return node || found === undefined ? found : adjacencySegment(found);
    });
    return list.every((segment) => segment !== undefined) ? list : undefined;
  }

  /** Undefined if a segment has none. */
  labelsOf(source: number, list: SegmentList): Labels | undefined {
    const { graph, sids } = this.network;
    const labels = list.map(
      (segment, at) =>
        sids && segmentSid(graph, sids, at === 0 ? source : segmentEnd(graph, list[at - 1]), segment)?.label,
    );
    return labels.every((label) => label !== undefined) ? labels : undefined;
  }

  /** What the labels give, if they arrive on every branch and within all that is wished, or `mayHold` for all we know. */
  judge({ source, destination, goal, constraints }: Wish, labels: Labels, mayHold = false): Figures | undefined {
    const { graph, maxSegments } = this.network;
    const avoided = constraints && this.avoidedBy(constraints);
    let [at, cost, delayUs] = [source, 0, 0];
    for (const label of labels) {
      const segment = this.segmentOf(at, label);
      if (segment === undefined) return undefined;
      const end = segmentEnd(graph, segment);
      const links = isAdjacency(segment) ? [linkOf(segment)] : this.routes.linksCrossed(at, end);
      if (links.some((link) => avoided?.[link] || (!isAdjacency(segment) && !this.forwards(graph.to[link], end))))
        return undefined;
      cost += this.longest(links, at, end, graph.cost);
      delayUs += this.longest(links, at, end, mayHold ? this.leastDelayUs : graph.delayUs);
      at = end;
    }
    const isInTime = goal.maxDelayUs === undefined || delayUs <= goal.maxDelayUs;
    const isShort = labels.length <= Math.min(goal.maxSegments, maxSegments[source]);
    return at === destination && cost < Infinity && cost <= (goal.maxCost ?? Infinity) && isInTime && isShort
      ? { cost, delayUs, segments: labels.length }
      : undefined;
  }

  private segmentOf(reader: number, label: number): number | undefined {
    const { graph, sids } = this.network;
    const { start, links } = this.leaving;
    const own = links
      .subarray(start[reader], start[reader + 1])
      .find((link) => label !== NO_SID && sids?.adjacencyLabel[link] === label && isUsable(graph, link));
    if (own !== undefined) return adjacencySegment(own);
    let offset = 0;
    for (const block of sids?.blocks[reader] ?? []) {
      if (label >= block.start && label < block.start + block.size)
        return this.byIndex.get(offset + label - block.start);
      offset += block.size;
    }
    return undefined;
  }

  private forwards(router: number, destination: number): boolean {
    const { sids } = this.network;
    return sids !== undefined && labelAt(sids, router, sids.index[destination]) !== undefined;
  }

  /** Infinity if some branch ends short of `end`. */
  private longest(links: readonly number[], start: number, end: number, length: ArrayLike<number>): number {
    const { from, to } = this.network.graph;
    const known = new Map([[end, 0]]);
    const rest = (node: number): number => {
      const onward = known.has(node) ? [] : links.filter((link) => from[link] === node);
      const found =
        known.get(node) ??
        (onward.length > 0 ? Math.max(...onward.map((link) => length[link] + rest(to[link]))) : Infinity);
      known.set(node, found);
      return found;
    };
    return rest(start);
  }

  private avoidedBy(constraints: LinkConstraints): Uint8Array {
    const key = JSON.stringify(constraints);
    const avoided = this.avoided.get(key) ?? avoidedLinks(this.network, constraints, "");
    this.avoided.set(key, avoided, avoided.length + key.length);
    return avoided;
  }
}
