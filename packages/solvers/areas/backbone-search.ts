import { SrteError } from "#network";
import { type Bounds, STEP, Staircases } from "#solvers/dclc";
import { type Detours, detoursOf } from "./area-transits.js";
import type { Backbone } from "./backbone.js";
import type { Atlas, Stub } from "./inter-area-graph.js";
import type { Horizon } from "./remaining-bounds.js";
import { NO_BRANCH } from "./routes-to-abr.js";
import { requireDepth } from "./stub-area.js";
import { NO_LINK } from "./summary.js";
import { type Entry, entriesFrom, type Origin } from "./upstream-paths.js";

const MAX_WIDTH = 1_000;
const MAX_ORIGINS = 1_000_000;

/** Those of finished searches. Allocating them takes a twentieth of a query. */
const spareStaircases = new WeakMap<Backbone, Staircases[]>();

/** A list whose next segment starts at a border router or passes it, and the best that a detour from there could give. */
interface Arrival {
  readonly origin: Origin;
  readonly detour: number;
  readonly cost: number;
  readonly delayUs: number;
}

/**
 * BEST2COP on the backbone, with the stub areas as detours. A list that stands inside an area goes on by a segment
 * across its border. Such lists come from the head-end's own area, and from any other that may offer a better way
 * between two of its border routers than the backbone does.
 */
export class CoreSearch {
  /** By backbone node: its front. */
  readonly labels: Origin[][];
  /** By border router that is wanted: the lists whose next segment may start there or pass it, and still win. */
  readonly passing: (Origin[] | undefined)[];
  private readonly atlas: Atlas;
  private readonly detours: Detours;
  private readonly bounds: Bounds;
  private readonly horizon: Horizon | undefined;
  private readonly known: Staircases;
  private readonly fresh: Staircases;
  private candidates: Origin[] = [];
  private arrivals: Arrival[] = [];
  /** By depth: lists that end in a piece. */
  private readonly waiting: Origin[][] = [];
  /** By area and node: the lists that have left from there. */
  private readonly launched = new Map<string, Origin[]>();
  private readonly pending: number[] = [];
  private count = 0;

  constructor(atlas: Atlas, bounds: Bounds, horizon: Horizon | undefined) {
    const { nodeCount } = atlas.backbone;
    this.atlas = atlas;
    this.detours = detoursOf(atlas);
    this.bounds = bounds;
    this.horizon = horizon;
    const spares = spareStaircases.get(atlas.backbone);
    this.known = spares?.pop() ?? new Staircases(nodeCount);
    this.fresh = spares?.pop() ?? new Staircases(nodeCount);
    this.labels = new Array<Origin[]>(nodeCount);
    this.passing = new Array<Origin[] | undefined>(nodeCount).fill(undefined);
    for (const gate of horizon?.targets ?? this.passing.keys()) if (atlas.stubsAt[gate]) this.passing[gate] = [];
  }

  startInBackbone(node: number): void {
    this.waiting[0] = [
      { stub: undefined, node, cost: 0, delayUs: 0, depth: 0, parent: undefined, entry: undefined, last: NO_LINK },
    ];
  }

  /** Queues the entry's pieces that are at least this deep. */
  enter(stub: Stub, entry: Entry, leastDepth: number): void {
    const { pieces } = entry;
    const { borders } = stub.summary;
    if (entry.origin) requireDepth(stub.summary, this.bounds.maxSegments - entry.depth);
    for (let piece = 0; piece < pieces.depth.length; piece++) {
      const depth = entry.depth + pieces.depth[piece];
      if (depth > this.bounds.maxSegments) return;
      if (pieces.depth[piece] < leastDepth) continue;
      const node = pieces.door.node[piece];
      const border = borders.indexOf(node);
      const gate = border < 0 ? undefined : stub.gates[border];
      const cost = entry.cost + pieces.cost[piece];
      const delayUs = pieces.delayAfter(entry.delayUs, piece);
      if (gate === undefined ? !this.leadsOut(stub, node, cost, delayUs) : this.isDeadEnd(gate, cost, delayUs))
        continue;
      this.waiting[depth] ??= [];
      this.waiting[depth].push({
        stub: gate === undefined ? stub : undefined,
        node: gate ?? node,
        cost,
        delayUs,
        depth,
        parent: undefined,
        entry,
        last: piece,
      });
      this.counted();
    }
  }

  /** Yields whenever it is a good time to pause. */
  *run(): Generator<void> {
    let frontier = this.settle(0);
    for (
      let depth = 0;
      depth < this.bounds.maxSegments && (frontier.length > 0 || depth < this.waiting.length);
      depth++
    ) {
      for (let at = 0; at < frontier.length; at++) {
        this.extend(frontier[at]);
        if (at % 256 === 255) yield;
      }
      for (const origin of (this.waiting[depth] ?? []).sort((a, b) => a.cost - b.cost || a.delayUs - b.delayUs)) {
        if (origin.stub && this.launch(origin, origin.stub)) yield;
      }
      frontier = this.settle(depth + 1);
      yield* this.enterDetours();
    }
    for (const staircases of [this.known, this.fresh]) staircases.clear();
    spareStaircases.set(this.atlas.backbone, [this.known, this.fresh]);
  }

  private extend(origin: Origin): void {
    const { atlas, pending } = this;
    const { rows } = atlas.backbone;
    const { arcStart, arcEnd, arcLink, arcCost, arcDelayUs, arcIsSegment } = rows.data;
    const isRegular = atlas.irregular.size === 0;
    this.arrive(origin, origin.node, origin.cost, origin.delayUs, false);
    rows.open(origin.node);
    const { trees, metrics, begin } = rows;
    for (let parent: number | undefined = begin; parent !== undefined; parent = pending.pop()) {
      for (
        let at = begin + 2 * (parent === begin ? 1 : trees[parent - 1]);
        at < begin + 2 * trees[parent + 1];
        at += 2
      ) {
        const node = trees[at];
        const cost = origin.cost + metrics[at];
        const delayUs = origin.delayUs + metrics[at + 1];
        if (this.isDeadEnd(node, cost, delayUs)) continue;
        const isDiverted = !isRegular && atlas.irregular.has(node);
        this.arrive(origin, node, cost, delayUs, isDiverted);
        if (!isDiverted) this.offer(origin, node, NO_LINK, cost, delayUs);
        pending.push(at);
      }
    }
    for (const node of atlas.irregular) this.tryStep(origin, node, NO_LINK, atlas.between(origin.node, node));
    for (let arc = arcStart[origin.node]; arc < arcStart[origin.node + 1]; arc++) {
      if (!arcIsSegment[arc] && (isRegular || !atlas.irregular.has(arcEnd[arc]))) continue;
      this.tryStep(origin, arcEnd[arc], arcLink[arc], { cost: arcCost[arc], delayUs: arcDelayUs[arc] });
    }
    // An area's link between two border routers gives a list of the very next depth, so it cannot wait for the detours.
    for (const stub of this.detours.joinedAt[origin.node] ?? []) {
      for (const entry of entriesFrom(atlas, origin, stub).slice(0, 1)) this.enter(stub, entry, 1);
    }
  }

  /** Extends a list that stands inside an area by every segment that leaves it. False if it is of no use. */
  private launch(origin: Origin, stub: Stub): boolean {
    const { node, cost, delayUs } = origin;
    const key = `${stub.summary.area} ${node}`;
    const earlier = this.launched.get(key) ?? [];
    if (
      !this.leadsOut(stub, node, cost, delayUs) ||
      earlier.some((other) => other.cost <= cost && other.delayUs <= delayUs)
    )
      return false;
    this.launched.set(key, [...earlier, origin]);
    const exits = stub.gates.flatMap((gate, at) => {
      const leg = stub.summary.outward[at];
      if (leg.delayUs[node] === NO_BRANCH) return [];
      return {
        cost: cost + leg.cost[node],
        delayUs: delayUs + leg.delayUs[node],
        onward: this.atlas.backbone.reachFrom(gate),
      };
    });
    // A border router of several areas may have a route of its own to a router that lies behind another.
    const hasSharedExit = stub.gates.some((gate) => this.atlas.stubsAt[gate]?.length !== 1);
    const isRegular = this.atlas.irregular.size === 0;
    for (let target = 0; target < this.labels.length; target++) {
      // A segment that only passes a border router may get there otherwise than one that ends at it.
      const isDiverted = (!isRegular && this.atlas.irregular.has(target)) || stub.gates.includes(target);
      let mayWin = isDiverted;
      for (let at = 0; at < exits.length; at++) {
        const exit = exits[at];
        const passingCost = exit.cost + exit.onward.cost[target];
        const passingUs = exit.delayUs + exit.onward.delayUs[target];
        if (this.isDeadEnd(target, passingCost, passingUs)) continue;
        this.arrive(origin, target, passingCost, passingUs, isDiverted || hasSharedExit);
        mayWin ||= !this.fresh.covers(target, passingUs, passingCost);
      }
      if (mayWin) this.tryStep(origin, target, NO_LINK, this.atlas.outOf(stub, node, target));
    }
    return true;
  }

  private leadsOut({ summary, gates }: Stub, node: number, cost: number, delayUs: number): boolean {
    for (let at = 0; at < gates.length; at++) {
      const leg = summary.outward[at];
      if (
        leg.delayUs[node] !== NO_BRANCH &&
        !this.isDeadEnd(gates[at], cost + leg.cost[node], delayUs + leg.delayUs[node])
      )
        return true;
    }
    return false;
  }

  /** Goes into each area through which this round's arrivals might reach another border router better than is known. */
  private *enterDetours(): Generator<void> {
    const entered = new Map<Origin, Stub[]>();
    for (const { origin, detour, cost, delayUs } of this.arrivals.splice(0)) {
      const stub = this.detours.stub[detour];
      if (this.isDeadEnd(this.detours.end[detour], cost, delayUs) || entered.get(origin)?.includes(stub)) continue;
      entered.set(origin, [...(entered.get(origin) ?? []), stub]);
      for (const entry of entriesFrom(this.atlas, origin, stub)) this.enter(stub, entry, 1);
      yield;
    }
  }

  /** If a segment that ends at the gate `isDiverted`, a waypoint just behind it and a way back can stand in for that. */
  private arrive(origin: Origin, gate: number, soFarCost: number, soFarUs: number, isDiverted: boolean): void {
    const { first, end, leastCost, leastDelayUs } = this.detours;
    this.passing[gate]?.push(origin);
    for (let detour = first[gate]; detour < first[gate + 1]; detour++) {
      if (end[detour] === gate && !isDiverted) continue;
      const cost = soFarCost + leastCost[detour];
      const delayUs = soFarUs + leastDelayUs[detour];
      // What this round has found so far will be known by the time that the detours are entered.
      if (this.fresh.covers(end[detour], delayUs, cost) || this.isDeadEnd(end[detour], cost, delayUs)) continue;
      this.arrivals.push({ origin, detour, cost, delayUs });
    }
  }

  private isDeadEnd(node: number, cost: number, delayUs: number): boolean {
    const { known, horizon, bounds } = this;
    if (known.covers(node, delayUs, cost)) return true;
    const leastCost = horizon ? cost + horizon.cost[node] : cost;
    const leastUs = horizon ? delayUs + horizon.delayUs[node] : delayUs;
    if (leastCost + leastUs === Infinity || leastCost > bounds.maxCost || leastUs > bounds.maxDelayUs) return true;
    if (!horizon) return false;
    const { targets } = horizon;
    for (let at = 0; at < targets.length; at++) if (!known.covers(targets[at], leastUs, leastCost)) return false;
    return true;
  }

  private tryStep(parent: Origin, node: number, link: number, step: { cost: number; delayUs: number }): void {
    const cost = parent.cost + step.cost;
    const delayUs = parent.delayUs + step.delayUs;
    if (!this.isDeadEnd(node, cost, delayUs)) this.offer(parent, node, link, cost, delayUs);
  }

  private offer(parent: Origin, node: number, last: number, cost: number, delayUs: number): void {
    if (this.fresh.covers(node, delayUs, cost)) return;
    this.propose({ stub: undefined, node, cost, delayUs, depth: parent.depth + 1, parent, entry: undefined, last });
  }

  private propose(origin: Origin): void {
    const width = this.fresh.add(origin.node, origin.delayUs, origin.cost, this.candidates.push(origin) - 1);
    this.counted(width > MAX_WIDTH);
  }

  private counted(isTooWide = false): void {
    if (++this.count <= MAX_ORIGINS && !isTooWide) return;
    const remedy = "tighten the bounds, or treat the network as flat";
    throw new SrteError("RESOURCE_EXHAUSTED", `the fronts across the backbone are too large; ${remedy}`);
  }

  /** Returns the backbone's labels of this depth. */
  private settle(depth: number): Origin[] {
    const { fresh, known, labels } = this;
    for (const origin of this.waiting[depth] ?? []) {
      const { stub, node, cost, delayUs } = origin;
      if (!stub && !known.covers(node, delayUs, cost) && !fresh.covers(node, delayUs, cost)) this.propose(origin);
    }
    const settled: Origin[] = [];
    for (let node = 0; node < labels.length; node++) {
      for (let at = fresh.begin[node]; at < fresh.end[node]; at += STEP) {
        const origin = this.candidates[fresh.steps[at + 2]];
        known.add(node, origin.delayUs, origin.cost, 0);
        labels[node] ??= [];
        labels[node].push(origin);
        settled.push(origin);
      }
      fresh.end[node] = fresh.begin[node];
    }
    this.candidates = [];
    return settled;
  }
}
