import { type SegmentList, sameSegments } from "#network";
import { LinkFlow } from "#routing";
import type { Instance } from "./instance.js";

/** Loads are summed again once some link has been this many times above the present maximum. */
const MAX_CANCELLATION = 1e3;

/**
 * The solution state (the paper's section IV-A): a list for every demand, and the loads that follow. One state can be
 * saved and restored.
 */
export class Plan {
  readonly routes: SegmentList[];
  readonly loadMbps: Float64Array;
  /** The demands whose list differs from the start, in no order. */
  readonly changed: number[] = [];
  /** The change in load of the last move or preview. */
  readonly lastShift: LinkFlow;
  readonly savedLoadMbps: Float64Array;
  private readonly instance: Instance;
  /** For each changed demand, `changed[slotInChanged[demand]] === demand`. */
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
    for (let demand = 0; demand < this.routes.length; demand++) if (this.isChanged(demand)) this.addToChanged(demand);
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
    this.assign(demand, this.canonical(demand, list));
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
   * Returns the plan's true maximum, given `peak` from the running sums. Those lose a light demand beside a huge one,
   * so all loads are summed again if a link has been far above `peak`.
   */
  exactPeak(peak: number): number {
    if (this.highWater <= MAX_CANCELLATION * peak) return peak;
    this.loadMbps.set(this.instance.lists.replay(this.routes));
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

  /** A copy of the saved lists. */
  snapshot(): SegmentList[] {
    const routes = this.routes.slice();
    for (const [demand, list] of this.savedRoutes) routes[demand] = list;
    return routes;
  }

  /** The instance's own array for a starting or IGP list, since those are recognized by identity. */
  private canonical(demand: number, list: SegmentList): SegmentList {
    const start = this.instance.start[demand];
    if (sameSegments(list, start)) return start;
    const igp = this.instance.lists.igpRoute(demand);
    return sameSegments(list, igp) ? igp : list;
  }

  private assign(demand: number, list: SegmentList): void {
    const wasChanged = this.isChanged(demand);
    this.routes[demand] = list;
    if (wasChanged === this.isChanged(demand)) return;
    if (wasChanged) this.removeFromChanged(demand);
    else this.addToChanged(demand);
  }

  private addToChanged(demand: number): void {
    this.slotInChanged[demand] = this.changed.length;
    this.changed.push(demand);
  }

  /** The last entry takes the freed slot. */
  private removeFromChanged(demand: number): void {
    const last = this.changed.pop() as number;
    if (last === demand) return;
    this.changed[this.slotInChanged[demand]] = last;
    this.slotInChanged[last] = this.slotInChanged[demand];
  }
}
