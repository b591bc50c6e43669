import type { RouteRules, SegmentList, Traffic } from "#network";
import {
  AllowedSegments,
  ForwardingTable,
  replayLoads,
  SegmentDelays,
  SegmentShares,
  stretchedDelayUs,
} from "#routing";
import { bothRules, type ColorGroups, groupByColor } from "./color-groups.js";
import type { Problem } from "./problem.js";
import { rankByBandwidth } from "./ranking.js";

/**
 * A problem's routing tables, and which lists each demand may take. From here on a "demand" is a colour group, and
 * demands are numbered from heavy to light, so that scans of the heaviest read memory in order.
 */
export class DemandLists {
  readonly problem: Problem;
  /** Its delay bounds include the limits on stretch. */
  readonly traffic: Traffic;
  /** By the number of a demand in the problem: its number here. */
  readonly rankOf: Int32Array;
  readonly table: ForwardingTable;
  readonly shares: SegmentShares;
  readonly allowed: AllowedSegments;
  readonly ownRules = new Map<number, RouteRules>();
  /** Undefined if no demand has a delay bound. */
  readonly delays: SegmentDelays | undefined;
  /** False if some link's delay is unknown. */
  readonly hasDelays: boolean;
  /** The IGP's list to each destination. Plans hold these very arrays, so `===` recognizes an IGP route. */
  readonly igpList: readonly SegmentList[];
  private readonly groups: ColorGroups;
  private readonly groupAt: Int32Array;
  private builtLengths: SegmentDelays | undefined;

  /** `checkpoint` runs every few milliseconds, and may throw to give up. */
  constructor(problem: Problem, checkpoint: () => void) {
    const { graph } = problem;
    this.problem = problem;
    this.groups = groupByColor(problem);
    const { traffic, rankOf, demandAt } = rankByBandwidth(this.groups.traffic);
    this.traffic = traffic;
    this.groupAt = demandAt;
    this.rankOf = this.groups.members ? new Int32Array(problem.traffic.count) : rankOf;
    this.groups.members?.forEach((members, group) => {
      for (const member of members) this.rankOf[member] = rankOf[group];
    });
    this.table = new ForwardingTable(graph, checkpoint);
    this.shares = new SegmentShares(this.table);
    this.allowed = new AllowedSegments(this.shares, problem);
    this.igpList = Array.from({ length: graph.nodeCount }, (_, destination) => [destination]);
    this.hasDelays = !graph.delayUs.some(Number.isNaN);
    for (const [demand, rules] of problem.demandRules ?? []) {
      const rank = this.rankOf[demand];
      this.ownRules.set(rank, bothRules(this.ownRules.get(rank) ?? rules, rules));
    }
    this.limitStretch();
    this.delays = hasDelayBounds(traffic) ? this.lengths : undefined;
  }

  /** What makes one list shorter than another: delay, or IGP cost if some link's delay is unknown. */
  get lengths(): SegmentDelays {
    const { graph } = this.table;
    this.builtLengths ??= new SegmentDelays(this.table, this.hasDelays ? graph.delayUs : Float64Array.from(graph.cost));
    return this.builtLengths;
  }

  /** The demands of the problem that this one stands for. */
  membersOf(demand: number): readonly number[] {
    return this.groups.members?.[this.groupAt[demand]] ?? [this.groupAt[demand]];
  }

  /** The delay bound of one demand of the problem, with its limits on stretch. */
  delayBoundOf(member: number): number {
    const { traffic, maxStretch = Infinity, demandRules } = this.problem;
    const stretch = Math.min(maxStretch, demandRules?.get(member)?.maxStretch ?? Infinity);
    if (stretch === Infinity) return traffic.maxDelayUs[member];
    const igpDelayUs = this.lengths.ofSegment(traffic.source[member], traffic.destination[member]);
    return Math.min(traffic.maxDelayUs[member], stretchedDelayUs(igpDelayUs, stretch));
  }

  igpRoute(demand: number): SegmentList {
    return this.igpList[this.traffic.destination[demand]];
  }

  allows(demand: number, list: SegmentList): boolean {
    const { source, destination, maxDelayUs } = this.traffic;
    if (!this.allowed.allowsList(source[demand], destination[demand], list, this.ownRules.get(demand))) return false;
    return maxDelayUs[demand] === Infinity || this.lengths.ofList(source[demand], list) <= maxDelayUs[demand];
  }

  /** The load on each link under these lists, with the background load. O(demands + hops). */
  replay(lists: readonly SegmentList[]): Float64Array {
    const { backgroundMbps } = this.problem;
    const loadMbps = replayLoads(this.table, this.traffic, lists);
    return backgroundMbps ? loadMbps.map((load, link) => load + backgroundMbps[link]) : loadMbps;
  }

  private limitStretch(): void {
    const { maxDelayUs } = this.traffic;
    const { traffic, maxStretch, demandRules } = this.problem;
    const limit = (member: number): void => {
      maxDelayUs[this.rankOf[member]] = Math.min(maxDelayUs[this.rankOf[member]], this.delayBoundOf(member));
    };
    for (let member = 0; maxStretch !== undefined && member < traffic.count; member++) limit(member);
    for (const member of demandRules?.keys() ?? []) limit(member);
  }
}

function hasDelayBounds({ maxDelayUs }: Traffic): boolean {
  for (let demand = 0; demand < maxDelayUs.length; demand++) if (maxDelayUs[demand] !== Infinity) return true;
  return false;
}
