import { type SegmentList, sameSegments } from "#network";
import { LinkFlow, replayLoads } from "#routing";
import type { Instance } from "./instance.js";

const MAX_CANCELLATION = 1e3;

/** A list for every demand and the loads that follow, with one saved state to return to. */
export class Plan {
  readonly routes: SegmentList[];
  readonly loadMbps: Float64Array;
  /** The demands whose list differs from the start, in no order. */
  readonly changed: number[] = [];
  /** The change in load of the last move or preview. */
  readonly lastShift: LinkFlow;
  readonly savedLoadMbps: Float64Array;
  private readonly instance: Instance;
  private readonly slotInChanged: Int32Array;
  /** The saved list of each demand that has moved since the save. */
  private readonly savedRoutes = new Map<number, SegmentList>();
  /** The highest utilization since loads were last summed afresh. */
  private highWater: number;
  private savedHighWater: number;

  constructor(instance: Instance) {
    this.instance = instance;
    this.routes = instance.firstRoutes.slice();
    this.loadMbps = instance.firstLoadMbps.slice();
    this.savedLoadMbps = instance.firstLoadMbps.slice();
    this.highWater = this.maxUtilization();
    this.savedHighWater = this.highWater;
    this.lastShift = new LinkFlow(instance.shares);
    this.slotInChanged = new Int32Array(instance.traffic.count);
    for (const demand of instance.repaired) this.slotInChanged[demand] = this.changed.push(demand) - 1;
  }

  isChanged(demand: number): boolean {
    return this.routes[demand] !== this.instance.start[demand];
  }

  /** The change in load that a move would make. It holds until the next preview or move. */
  preview(demand: number, list: SegmentList): LinkFlow {
    const { source, bandwidthMbps } = this.instance.traffic;
    this.lastShift.setShift(source[demand], this.routes[demand], list, bandwidthMbps[demand]);
    return this.lastShift;
  }

  move(demand: number, list: SegmentList): void {
    this.preview(demand, list);
    this.commit(demand, list);
  }

  /** Makes the move that was last previewed. */
  commit(demand: number, list: SegmentList): void {
    const { lastShift, loadMbps } = this;
    for (let i = 0; i < lastShift.size; i++) {
      const link = lastShift.links[i];
      loadMbps[link] += lastShift.amount[link];
      this.highWater = Math.max(this.highWater, loadMbps[link] * this.instance.inverseCapacity[link]);
    }
    if (!this.savedRoutes.has(demand)) this.savedRoutes.set(demand, this.routes[demand]);
    const start = this.instance.start[demand];
    const igp = this.instance.igpRoute(demand);
    this.assign(demand, sameSegments(list, start) ? start : sameSegments(list, igp) ? igp : list);
  }

  maxUtilization(): number {
    const { loadMbps } = this;
    const { inverseCapacity } = this.instance;
    let max = 0;
    for (let link = 0; link < loadMbps.length; link++) {
      if (loadMbps[link] * inverseCapacity[link] > max) max = loadMbps[link] * inverseCapacity[link];
    }
    return max;
  }

  /**
   * Running sums lose a light demand beside a huge one. If a link has been far above `peak`, the plan's maximum, this
   * sums all loads afresh. Returns the true maximum.
   */
  exactPeak(peak: number): number {
    if (this.highWater <= MAX_CANCELLATION * peak) return peak;
    this.loadMbps.set(replayLoads(this.instance.table, this.instance.traffic, this.routes));
    this.highWater = this.maxUtilization();
    return this.highWater;
  }

  save(): void {
    this.savedHighWater = this.highWater;
    this.savedRoutes.clear();
    this.savedLoadMbps.set(this.loadMbps);
  }

  restore(): void {
    this.highWater = this.savedHighWater;
    for (const [demand, list] of this.savedRoutes) this.assign(demand, list);
    this.savedRoutes.clear();
    this.loadMbps.set(this.savedLoadMbps);
  }

  /** The demands that have moved since the save. */
  unsaved(): number[] {
    return [...this.savedRoutes.keys()];
  }

  savedRoute(demand: number): SegmentList {
    return this.savedRoutes.get(demand) ?? this.routes[demand];
  }

  /** A copy of the saved lists. */
  snapshot(): SegmentList[] {
    const routes = this.routes.slice();
    for (const [demand, list] of this.savedRoutes) routes[demand] = list;
    return routes;
  }

  private assign(demand: number, list: SegmentList): void {
    const wasChanged = this.isChanged(demand);
    this.routes[demand] = list;
    if (wasChanged === this.isChanged(demand)) return;
    if (!wasChanged) {
      this.slotInChanged[demand] = this.changed.push(demand) - 1;
      return;
    }
    const last = this.changed.pop() as number;
    if (last === demand) return;
    this.changed[this.slotInChanged[demand]] = last;
    this.slotInChanged[last] = this.slotInChanged[demand];
  }
}
