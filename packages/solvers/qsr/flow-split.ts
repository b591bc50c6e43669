import { type SegmentList, sameSegments, type Traffic } from "#network";
import type { LinkFlow } from "#routing";

/** The traffic of one demand on one list: the paper's x_r^k. */
export interface ListFlow {
  readonly list: SegmentList;
  mbps: number;
}

/** How each demand's traffic is spread over lists, and the loads that follow. */
export class FlowSplit {
  /** By demand; empty for one that is not routed. */
  readonly parts: ListFlow[][];
  readonly loadMbps: Float64Array;
  private readonly traffic: Traffic;
  private readonly flow: LinkFlow;

  constructor(traffic: Traffic, flow: LinkFlow) {
    this.traffic = traffic;
    this.flow = flow;
    this.parts = Array.from({ length: traffic.count }, () => []);
    this.loadMbps = new Float64Array(flow.amount.length);
  }

  /** The demand's part on this list, which may be new and empty. */
  partOn(demand: number, list: SegmentList): ListFlow {
    const parts = this.parts[demand];
    const known = parts.find((part) => sameSegments(part.list, list));
    if (known) return known;
    const added = { list, mbps: 0 };
    parts.push(added);
    return added;
  }

  /** Adds traffic of the demand to a list. Afterwards `flow` holds the list's share on each link. */
  add(demand: number, list: SegmentList, mbps: number): void {
    const { flow, loadMbps } = this;
    this.partOn(demand, list).mbps += mbps;
    flow.clear();
    flow.addList(this.traffic.source[demand], list, 1);
    for (let i = 0; i < flow.size; i++) loadMbps[flow.links[i]] += mbps * flow.amount[flow.links[i]];
  }

  copyOfParts(): ListFlow[][] {
    return this.parts.map((parts) => parts.filter(({ mbps }) => mbps > 0).map((part) => ({ ...part })));
  }
}
