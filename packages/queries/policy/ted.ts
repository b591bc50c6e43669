import { type RevisionRef, type Segment, Topology } from "#api";
import {
  addressOf,
  buildNetwork,
  type Network,
  numberSegments,
  type SegmentList,
  type SidList,
  segmentEnd,
} from "#network";
import { segmentSid } from "#routing";
import { type Bus, NetworkLoader, SizedCache } from "#runtime";
import { SidListChecker } from "./sid-list-checker.js";

/** Resolves to the newest revision, which is the same object until the network changes. */
export type TedLoader = () => Promise<Ted>;

export function tedLoader(bus: Bus, network: string): TedLoader {
  const loader = new NetworkLoader<Ted>({
    // It holds one network, and a cache always keeps its newest entry.
    cache: new SizedCache(0),
    parse: (topology, { name, revision }) => new Ted({ name, revision }, Topology.decode(topology)),
    sizeOf: () => 0,
    // Routers are waiting, and so is a shutdown.
    timeoutMs: 30_000,
  });
  return async () => (await loader.load(bus, { name: network, revision: 0 })).value;
}

/** The Traffic Engineering Database: one revision of the network, with the addresses and SIDs that routers use. */
export class Ted {
  readonly reference: RevisionRef;
  readonly network: Network;
  /** By node. */
  readonly addresses: readonly (string | undefined)[];
  /** The names of the working links that have no delay. */
  readonly linksWithoutDelay: readonly string[];
  readonly checker: SidListChecker;
  private readonly nodeByAddress: ReadonlyMap<string | undefined, number>;

  constructor(reference: RevisionRef, topology: Topology) {
    this.reference = reference;
    this.network = buildNetwork(topology);
    this.addresses = topology.nodes.map(addressOf);
    this.nodeByAddress = new Map(this.addresses.map((address, node) => [address, node]));
    this.linksWithoutDelay = topology.links
      .filter(({ down, delayUs }) => delayUs === undefined && !down)
      .map(({ name }) => name);
    this.checker = new SidListChecker(this.network);
  }

  nodeAt(address: string | undefined): number | undefined {
    return address === undefined ? undefined : this.nodeByAddress.get(address);
  }

  /** Undefined if a segment names a node or a link that the network lacks. */
  segmentListOf(segments: readonly Segment[]): SegmentList | undefined {
    return numberSegments(this.network, segments);
  }

  /** Each SID is for the router where the segment before it ends. Undefined if a segment has no SID there. */
  sidListOf(headEnd: number, list: SegmentList): SidList | undefined {
    const { graph, sids } = this.network;
    const sidList = list.map((segment, at) => {
      const reader = at === 0 ? headEnd : segmentEnd(graph, list[at - 1]);
      return sids && segmentSid(graph, sids, reader, segment);
    });
    return sidList.every((sid) => sid !== undefined) ? sidList : undefined;
  }
}
