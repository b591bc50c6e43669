import { adjacencySegment, type SegmentList } from "#network";
import { LinkFlow, type LinkLists } from "#routing";
import type { SearchState } from "../search-state.js";
import { INVALID_START } from "../start.js";

/** A demand's move from its starting list. */
export interface Move {
  readonly demand: number;
  readonly list: SegmentList;
  /** Bandwidth times the delay that the move adds. A faster list adds none, and does not offset a slower one. */
  readonly addedDelay: number;
  /** The links whose load changes, and by how much. */
  readonly links: readonly number[];
  readonly amountsMbps: readonly number[];
}

interface Relief {
  readonly move: Move;
  readonly reliefMbps: number;
}

/** Counted for a move that adds no delay, so that of two such moves the one with less traffic wins. */
const LEAST_DELAY = 0.01;
/** A demand is a candidate if it has at least this share of the lightest changed demand's bandwidth. */
const LEAST_BANDWIDTH_SHARE = 0.25;
/** Only the heaviest are, up to this many pairs of a demand and a waypoint. */
const MAX_LISTS = 6000;
const MAX_LISTS_PER_DEMAND = 6;

/** The moves that could stand in for a plan's changes: short detours of the heavy demands on the links that those relieve. */
export class CandidateMoves {
  /** The plan's own changes, with the most added delay first. */
  readonly present: Move[];
  /** By link: the most that any one move takes off it. */
  readonly mostReliefMbps: Float64Array;
  private readonly search: SearchState;
  private readonly shift: LinkFlow;
  /** By link: its room under the limit, with or without the changes, whichever is less. */
  private readonly roomMbps: Float64Array;
  private readonly reliefs = new Map<number, Relief[]>();

  /** No move is kept that adds more delay than the worst `replaced` changes together. */
  constructor(search: SearchState, changed: readonly number[], limit: number, replaced: number) {
    const { plan, instance } = search;
    const { traffic, movable, graph, start } = instance;
    this.search = search;
    this.shift = new LinkFlow(instance.shares);
    this.present = changed.map((demand) => this.moveOf(demand, plan.routes[demand]));
    this.present.sort((a, b) => b.addedDelay - a.addedDelay);

    const undoneMbps = plan.loadMbps.slice();
    for (const { links, amountsMbps } of this.present) {
      for (let i = 0; i < links.length; i++) undoneMbps[links[i]] -= amountsMbps[i];
    }
    this.roomMbps = undoneMbps.map(
      (load, link) => limit / instance.inverseCapacity[link] - Math.max(load, plan.loadMbps[link]),
    );

    const maxDelay = this.present.slice(0, replaced).reduce((sum, move) => sum + move.addedDelay, 0);
    const leastMbps = LEAST_BANDWIDTH_SHARE * Math.min(...changed.map((demand) => traffic.bandwidthMbps[demand]));
    const demands = new Set(changed);
    for (const demand of movable) {
      if (traffic.bandwidthMbps[demand] < leastMbps || demands.size * graph.nodeCount >= MAX_LISTS) break;
      if (start[demand] !== INVALID_START && this.crossesOverload(demand)) demands.add(demand);
    }
    for (const move of this.present) this.add(move);
    for (const demand of demands) this.addMovesOf(demand, maxDelay);
    this.mostReliefMbps = new Float64Array(graph.linkCount);
    for (const [link, reliefs] of this.reliefs) {
      reliefs.sort((a, b) => b.reliefMbps - a.reliefMbps);
      this.mostReliefMbps[link] = reliefs[0].reliefMbps;
    }
  }

  /** The moves that take load off the link, the most first. */
  relieving(link: number): readonly Relief[] {
    return this.reliefs.get(link) ?? [];
  }

  /** Whether both moves change the load of a link that would be over the limit without the plan. */
  interact(a: Move, b: Move): boolean {
    return a.links.some((link) => this.roomMbps[link] < 0 && b.links.includes(link));
  }

  private crossesOverload(demand: number): boolean {
    const { traffic, start } = this.search.instance;
    const { shift } = this;
    shift.clear();
    shift.addList(traffic.source[demand], start[demand], 1);
    for (let i = 0; i < shift.size; i++) if (this.roomMbps[shift.links[i]] < 0) return true;
    return false;
  }

  /** Goes through the lists from fast to slow, and keeps one only if it spares some busy link that the faster ones load. */
  private addMovesOf(demand: number, maxDelay: number): void {
    const { lists, traffic, start } = this.search.instance;
    const source = traffic.source[demand];
    const rateMbps = traffic.bandwidthMbps[demand];
    const kept: Move[] = [];
    for (const list of this.listsWithin(demand, lists.lengths.ofList(source, start[demand]) + maxDelay / rateMbps)) {
      this.shift.setShift(source, start[demand], list, rateMbps);
      if (!this.relievesOverload() || kept.some((move) => this.isNoBetterThan(move))) continue;
      if (!lists.allows(demand, list)) continue;
      kept.push(this.moveOf(demand, list));
      if (kept.length === MAX_LISTS_PER_DEMAND) break;
    }
    for (const move of kept) this.add(move);
  }

  /** The demand's lists of up to two segments, of which at most one is an adjacency, fastest first. */
  private listsWithin(demand: number, maxLength: number): SegmentList[] {
    const { lists, traffic, graph, table, useAdjacency } = this.search.instance;
    const source = traffic.source[demand];
    const destination = traffic.destination[demand];
    const found: { list: SegmentList; length: number }[] = [];
    const offer = (list: SegmentList): void => {
      const length = lists.lengths.ofList(source, list);
      if (length <= maxLength) found.push({ list, length });
    };
    offer([destination]);
    for (let via = 0; via < graph.nodeCount; via++) {
      if (via !== source && via !== destination) offer([via, destination]);
    }
    const linksAt = ({ links, start }: LinkLists, node: number) => links.subarray(start[node], start[node + 1]);
    for (const link of useAdjacency ? linksAt(table.leaving, source) : []) {
      offer(graph.to[link] === destination ? [adjacencySegment(link)] : [adjacencySegment(link), destination]);
    }
    for (const link of useAdjacency ? linksAt(table.entering, destination) : []) {
      if (graph.from[link] !== source) offer([graph.from[link], adjacencySegment(link)]);
    }
    return found.sort((a, b) => a.length - b.length).map(({ list }) => list);
  }

  private relievesOverload(): boolean {
    const { links, amount, size } = this.shift;
    for (let i = 0; i < size; i++) if (amount[links[i]] < 0 && this.roomMbps[links[i]] < 0) return true;
    return false;
  }

  /** Whether `shift` loads every busy link at least as much as the move does. */
  private isNoBetterThan({ demand, links, amountsMbps }: Move): boolean {
    const { links: shifted, amount, size } = this.shift;
    const busyBelowMbps = 2 * this.search.instance.traffic.bandwidthMbps[demand];
    const isBusy = (link: number): boolean => this.roomMbps[link] < busyBelowMbps;
    for (let i = 0; i < size; i++) {
      if (amount[shifted[i]] < 0 && isBusy(shifted[i]) && !links.includes(shifted[i])) return false;
    }
    return links.every((link, i) => amountsMbps[i] <= amount[link] || !isBusy(link));
  }

  private moveOf(demand: number, list: SegmentList): Move {
    const { lists, traffic, start } = this.search.instance;
    const { shift } = this;
    const source = traffic.source[demand];
    const rateMbps = traffic.bandwidthMbps[demand];
    shift.setShift(source, start[demand], list, rateMbps);
    const links = Array.from(shift.links.subarray(0, shift.size)).filter((link) => shift.amount[link] !== 0);
    const added = lists.lengths.ofList(source, list) - lists.lengths.ofList(source, start[demand]);
    const addedDelay = rateMbps * Math.max(LEAST_DELAY, added);
    return { demand, list, addedDelay, links, amountsMbps: links.map((link) => shift.amount[link]) };
  }

  private add(move: Move): void {
    move.links.forEach((link, i) => {
      if (move.amountsMbps[i] > 0) return;
      const reliefs = this.reliefs.get(link) ?? [];
      reliefs.push({ move, reliefMbps: -move.amountsMbps[i] });
      this.reliefs.set(link, reliefs);
    });
  }
}
