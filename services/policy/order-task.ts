import type { LinkLoad, RevisionRef } from "#api";
import type { SegmentList } from "#network";
import { conditionsOf, SourceLoader } from "#queries/optimize";
import { canFollow, ForwardingTable, type ListChange, replayLoads, SegmentShares, safeOrder } from "#routing";
import type { TaskContext } from "#runtime";

/** One policy's demands, and the list that they follow before and after. An empty list stands for no policy. */
export interface PolicyTraffic {
  readonly demands: readonly string[];
  readonly before: SegmentList;
  readonly after: SegmentList;
}

interface OrderInput {
  /** The revision that the lists are numbered for. */
  readonly network: RevisionRef;
  readonly demandSet: RevisionRef;
  readonly moving: readonly PolicyTraffic[];
  readonly staying: readonly PolicyTraffic[];
}

export interface OrderedMoves {
  /** Positions in `moving`. Each is in one step. */
  readonly steps: readonly (readonly number[])[];
  readonly safe: boolean;
  readonly overloads: LinkLoad[];
}

const loader = new SourceLoader();

export const orderTasks = {
  /** Orders the moves beside all else that loads the network: other demands, operators' policies and reservations. */
  async orderMoves({ moving, staying, ...request }: OrderInput, { bus }: TaskContext): Promise<OrderedMoves> {
    const sources = await loader.loadWithFixed(request, bus);
    const { graph, links } = sources.network;
    const { traffic, names } = sources.demands;
    const { pinned, backgroundMbps } = conditionsOf(sources, true);
    const table = new ForwardingTable(graph);
    const followed = (demand: number, list: SegmentList): SegmentList => {
      const source = traffic.source[demand];
      const destination = traffic.destination[demand];
      return [list, pinned?.get(demand)].find((it) => it && canFollow(table, source, destination, it)) ?? [destination];
    };
    const numbered = (demands: readonly string[]) => demands.flatMap((name) => names.find(name) ?? []);

    const lists = Array.from(traffic.destination, (end, demand) =>
      pinned?.has(demand) ? followed(demand, []) : [end],
    );
    for (const { demands, before } of [...staying, ...moving]) {
      for (const demand of numbered(demands)) lists[demand] = followed(demand, before);
    }
    const loadMbps = replayLoads(table, traffic, lists).map((mbps, link) => mbps + (backgroundMbps?.[link] ?? 0));
    // The colour only ties a policy's demands together, so its position serves as one.
    const changes = moving.flatMap(({ demands, after }, at) =>
      numbered(demands).map((demand) => ({
        source: traffic.source[demand],
        destination: traffic.destination[demand],
        color: at + 1,
        bandwidthMbps: traffic.bandwidthMbps[demand],
        before: lists[demand],
        after: followed(demand, after),
      })),
    ) satisfies ListChange[];

    const { steps, isSafe, overloads } = safeOrder(new SegmentShares(table), loadMbps, changes);
    return {
      steps: steps.map((step) => [...new Set(step.map((at) => changes[at].color - 1))].sort((a, b) => a - b)),
      safe: isSafe,
      overloads: overloads.map(({ link, utilization }) => ({
        link: links.names[link],
        loadMbps: utilization * graph.capacityMbps[link],
        utilization,
      })),
    };
  },
};
