import { ok } from "node:assert";
import type { SegmentList, Traffic } from "#network";
import { addShares, type Path, type PlainRouting, upTo } from "./plain-routing.js";

/** Sums of loads differ by this share with their order. */
export const ROUNDING = 1e-9;

export const exceeds = (value: number, limit: number): boolean => value > limit * (1 + ROUNDING);

/** The load that a plan puts on each link, while its demands are moved one by one. */
export class PlanReplay {
  readonly routing: PlainRouting;
  readonly traffic: Traffic;
  /** By link. */
  readonly utilization: Float64Array;
  /** The demands whose route cannot be followed, and which are on the IGP instead. */
  readonly broken: number[] = [];
  private readonly paths: Path[] = [];

  constructor(routing: PlainRouting, traffic: Traffic, routes: ReadonlyMap<number, SegmentList> = new Map()) {
    this.routing = routing;
    this.traffic = traffic;
    this.utilization = new Float64Array(routing.graph.linkCount);
    for (const demand of upTo(traffic.count)) {
      const [source, destination] = [traffic.source[demand], traffic.destination[demand]];
      const route = routes.get(demand);
      const isFollowed = route !== undefined && routing.canFollow(source, destination, route);
      if (route && !isFollowed) this.broken.push(demand);
      this.paths.push(routing.ofList(source, isFollowed ? route : [destination]));
      for (const [link, share] of this.paths[demand].shares)
        this.utilization[link] += share * this.weight(demand, link);
    }
  }

  get maxUtilization(): number {
    return Math.max(0, ...this.utilization);
  }

  linksAbove(level: number): number[] {
    return upTo(this.utilization.length).filter((link) => exceeds(this.utilization[link], level));
  }

  pathOf(demand: number): Path {
    return this.paths[demand];
  }

  /** The paths of all the lists that the demand may take. */
  choicesOf(demand: number): Path[] {
    const source = this.traffic.source[demand];
    return this.routing
      .lists(source, this.traffic.destination[demand])
      .map((list) => this.routing.ofList(source, list));
  }

  /** The utilization that the whole demand would give the link. */
  weight(demand: number, link: number): number {
    return this.traffic.bandwidthMbps[demand] / this.routing.graph.capacityMbps[link];
  }

  /** By link: what moving the demand to the path adds to its utilization. */
  effectOf(demand: number, path: Path): Map<number, number> {
    const effect = addShares(new Map(path.shares), this.paths[demand].shares, -1);
    for (const [link, share] of effect) effect.set(link, share * this.weight(demand, link));
    return effect;
  }

  /** Whether the effect takes no link above both its limit and its present utilization. */
  fits(effect: ReadonlyMap<number, number>, limitOf: (link: number) => number): boolean {
    for (const [link, added] of effect) {
      if (exceeds(this.utilization[link] + added, Math.max(limitOf(link), this.utilization[link]))) return false;
    }
    return true;
  }

  move(demand: number, path: Path): void {
    for (const [link, added] of this.effectOf(demand, path)) this.utilization[link] += added;
    this.paths[demand] = path;
  }

  /** Throws unless every route can be followed, and the plan has the maximum that it claims. */
  checkClaim(claimed: number): void {
    ok(this.broken.length === 0, `the route of demand ${this.broken[0]} cannot be followed`);
    ok(
      Math.abs(this.maxUtilization - claimed) <= ROUNDING * claimed,
      `the replay gives ${this.maxUtilization}, not ${claimed}`,
    );
  }
}
