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

export interface MovingTraffic extends PolicyTraffic {
  /** It comes after all that are not, whose order is therefore safe even if it never happens. */
  readonly isDoubtful: boolean;
}

interface OrderInput {
  /** The revision that the lists are numbered for. */
  readonly network: RevisionRef;
  readonly demandSet: RevisionRef;
  readonly moving: readonly MovingTraffic[];
  readonly staying: readonly PolicyTraffic[];
}

export interface OrderedMoves {
  /** Positions in `moving`. Each is in one step. */
  readonly steps: readonly (readonly number[])[];
  readonly safe: boolean;
  readonly overloads: LinkLoad[];
}

const ROUNDING = 1e-9;

const loader = new SourceLoader();

export const orderTasks = {
  /** Orders the moves beside all else that loads the network: other demands, operators' policies and reservations. */
  async orderMoves({ moving, staying, ...request }: OrderInput, { bus }: TaskContext): Promise<OrderedMoves> {
    const sources = await loader.loadWithFixed(request, bus);
    const { graph, links } = sources.network;
    const { traffic, names } = sources.demands;
    const { backgroundMbps } = conditionsOf(sources, true);
    // A list that a router still holds is the `before` of its policy, and goes with that policy.
    const pinned = new Map([...sources.fixed.pins].filter(([, { kind }]) => kind !== "held"));
    const table = new ForwardingTable(graph);
    const followed = (demand: number, list: SegmentList): SegmentList => {
      const source = traffic.source[demand];
      const destination = traffic.destination[demand];
      return (
        [list, pinned.get(demand)?.list].find((it) => it && canFollow(table, source, destination, it)) ?? [destination]
      );
    };
    const numbered = (demands: readonly string[]) => demands.flatMap((name) => names.find(name) ?? []);

    const lists = Array.from(traffic.destination, (end, demand) => (pinned.has(demand) ? followed(demand, []) : [end]));
    for (const { demands, before } of [...staying, ...moving]) {
      for (const demand of numbered(demands)) lists[demand] = followed(demand, before);
    }
    const currentLoads = () =>
      replayLoads(table, traffic, lists).map((mbps, link) => mbps + (backgroundMbps?.[link] ?? 0));
    // The colour only ties a policy's demands together, so its position serves as one.
    const changes = moving.flatMap(({ demands, after, isDoubtful }, at) =>
      numbered(demands).map((demand) => ({
        demand,
        isDoubtful,
        source: traffic.source[demand],
        destination: traffic.destination[demand],
        color: at + 1,
        bandwidthMbps: traffic.bandwidthMbps[demand],
        before: lists[demand],
        after: followed(demand, after),
      })),
    ) satisfies ListChange[];

    const shares = new SegmentShares(table);
    const steps: number[][] = [];
    const peaks = new Map<number, number>();
    const phases = [false, true].map((last) => changes.filter(({ isDoubtful }) => isDoubtful === last));
    const loadsBefore: Float64Array[] = [];
    let safe = true;
    for (const phase of phases.filter(({ length }) => length > 0)) {
      const loadMbps = currentLoads();
      loadsBefore.push(loadMbps);
      const order = safeOrder(shares, loadMbps, phase);
      for (const step of order.steps)
        steps.push([...new Set(step.map((at) => phase[at].color - 1))].sort((a, b) => a - b));
      for (const { link, utilization } of order.overloads) peaks.set(link, Math.max(utilization, peaks.get(link) ?? 0));
      safe &&= order.isSafe;
      for (const { demand, after } of phase) lists[demand] = after;
    }
    if (loadsBefore.length === 2) {
      // Each phase is safe by its own ends, but the loads between them last until the doubtful moves are made.
      const [first, between] = loadsBefore;
      currentLoads().forEach((lastMbps, link) => {
        const capacityMbps = graph.capacityMbps[link];
        if (!(between[link] > Math.max(capacityMbps, first[link], lastMbps) * (1 + ROUNDING))) return;
        peaks.set(link, Math.max(between[link] / capacityMbps, peaks.get(link) ?? 0));
        safe = false;
      });
    }
    const overloads = Array.from(peaks, ([link, utilization]) => ({
      link: links.names[link],
      loadMbps: utilization * graph.capacityMbps[link],
      utilization,
    }));
    return { steps, safe, overloads: overloads.sort((a, b) => b.utilization - a.utilization) };
  },
};
