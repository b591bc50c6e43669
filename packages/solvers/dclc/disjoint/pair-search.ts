import type { Graph, SegmentList } from "#network";
import { CrossedLinks, layOutSrGraph, type SegmentRules, SrGraph } from "#routing";
import { segmentsOf } from "../fronts.js";
import { type Bounds, frontLabels, metricOf, type Objective } from "../look-up.js";
import { FrontSolver } from "../solver.js";
import { Conflicts, type DisjointnessRules } from "./conflicts.js";
import { suurballe } from "./suurballe.js";

export interface PairQuery {
  readonly graph: Graph;
  readonly rules: SegmentRules;
  readonly source: number;
  readonly destination: number;
  /** They apply to each of the two paths. */
  readonly bounds: Bounds;
  readonly objective: Objective;
  readonly disjointnessRules: DisjointnessRules;
  readonly grainUs: number;
}

export interface PairSearchHooks {
  /** Polled between steps. Once it is true, the search returns its incumbent. */
  isOutOfTime(): boolean;
  /** Runs every few milliseconds, and may throw to give up. */
  checkpoint(): void;
  /** Whether a list that is within the bounds also fits the MSD of each router that must impose a part of it. */
  canImpose(list: SegmentList): boolean;
}

export interface PairedPath {
  /** The path's value under the query's objective. */
  readonly value: number;
  readonly cost: number;
  readonly delayUs: number;
  readonly segments: SegmentList;
  readonly links: readonly number[];
}

export interface PairResult {
  /** Two, the better first, or none. */
  readonly paths: readonly PairedPath[];
  readonly isProven: boolean;
  /** Infinity if there is no pair. */
  readonly lowerBound: number;
}

/** The best path that avoids the `excluded` links. */
interface ConstrainedPath {
  readonly excluded: readonly number[];
  readonly path: PairedPath;
}

type Branch = readonly [ConstrainedPath, ConstrainedPath];

const ROW_BYTES = 256 * 2 ** 20;
const totalOf = ([first, second]: Branch): number => first.path.value + second.path.value;

/**
 * Branch and bound on conflicts: where the two best paths share something, one of them must give it up. Suurballe's
 * pair of hop-by-hop paths gives a first answer and a bound, which mostly meet unless a limit or a risk group binds.
 */
export function findDisjointPair(query: PairQuery, hooks: PairSearchHooks): PairResult {
  return new PairSearch(query, hooks).run();
}

class PairSearch {
  private readonly query: PairQuery;
  private readonly hooks: PairSearchHooks;
  private readonly conflicts: Conflicts;
  private readonly crossed: CrossedLinks;
  private readonly solved = new Map<string, ConstrainedPath | undefined>();
  private incumbent: Branch | undefined;
  private isExact = true;

  constructor(query: PairQuery, hooks: PairSearchHooks) {
    this.query = query;
    this.hooks = hooks;
    this.conflicts = new Conflicts(query.graph, [query.source, query.destination], query.disjointnessRules);
    this.crossed = new CrossedLinks(query.graph, query.rules.routesByDelay);
  }

  run(): PairResult {
    const { graph, source, destination, disjointnessRules } = this.query;
    const hopByHop = suurballe(graph, this.linkLengths(), [source, destination], disjointnessRules.nodes);
    if (!hopByHop) return { paths: [], isProven: true, lowerBound: Infinity };
    const root = this.solve([]);
    if (root) this.tryWithBestDisjointPath(this.solve(this.conflicts.excludedBy(hopByHop.first)));

    /** The branches still to explore, sorted so that the last has the least total. */
    const open: Branch[] = root ? [[root, root]] : [];
    const seen = new Set<string>();
    const bound = () => Math.max(hopByHop.length, open.length > 0 ? totalOf(open[open.length - 1]) : Infinity);
    while (bound() < this.incumbentTotal() && (seen.size === 0 || !this.hooks.isOutOfTime())) {
      for (const child of this.branchOnConflict(open.splice(-1)[0])) {
        const key = child
          .map(({ excluded }) => excluded.join())
          .sort()
          .join("|");
        if (seen.has(key)) continue;
        seen.add(key);
        open.splice(open.findLastIndex((other) => totalOf(other) >= totalOf(child)) + 1, 0, child);
      }
    }
    const lowerBound = this.isExact ? bound() : hopByHop.length;
    const paths = (this.incumbent ?? []).map(({ path }) => path);
    return {
      paths: paths.sort((a, b) => a.value - b.value || a.cost - b.cost || a.delayUs - b.delayUs),
      isProven: lowerBound >= this.incumbentTotal(),
      lowerBound: Math.min(lowerBound, this.incumbentTotal()),
    };
  }

  private branchOnConflict(branch: Branch): Branch[] {
    const [first, second] = branch;
    const conflict = this.conflicts.between(first.path.links, second.path.links);
    if (!conflict) {
      this.updateIncumbent(branch);
      return [];
    }
    this.tryWithBestDisjointPath(first);
    const movedFirst = this.solve([...first.excluded, ...conflict.first]);
    const movedSecond = this.solve([...second.excluded, ...conflict.second]);
    const children = [movedFirst && ([movedFirst, second] as const), movedSecond && ([movedSecond, first] as const)];
    return children.filter((child) => child !== undefined);
  }

  /** Tries the pair of this path and the best one that is disjoint from it. */
  private tryWithBestDisjointPath(constrained: ConstrainedPath | undefined): void {
    const other = constrained && this.solve(this.conflicts.excludedBy(constrained.path.links));
    if (constrained && other) this.updateIncumbent([constrained, other]);
  }

  private updateIncumbent(pair: Branch): void {
    if (totalOf(pair) < this.incumbentTotal()) this.incumbent = pair;
  }

  private incumbentTotal(): number {
    return this.incumbent ? totalOf(this.incumbent) : Infinity;
  }

  private solve(links: readonly number[]): ConstrainedPath | undefined {
    const excluded = [...new Set(links)].sort((a, b) => a - b);
    const key = excluded.join();
    if (!this.solved.has(key)) {
      const path = this.bestPath(excluded);
      this.solved.set(key, path && { excluded, path });
    }
    return this.solved.get(key);
  }

  private bestPath(excluded: readonly number[]): PairedPath | undefined {
    const { graph, rules, source, destination, bounds, objective, grainUs } = this.query;
    this.hooks.checkpoint();
    const avoided = rules.avoided?.slice() ?? new Uint8Array(graph.linkCount);
    for (const link of excluded) avoided[link] = 1;
    const rows = new SrGraph(layOutSrGraph(graph, { ...rules, avoided }, { maxBytes: ROW_BYTES, shared: false }));
    const fronts = new FrontSolver(rows, this.hooks.checkpoint).solve({ source, destination, grainUs, ...bounds });
    this.isExact &&= fronts.grainUs === 0;
    for (const label of frontLabels(fronts, destination, bounds, objective)) {
      const segments = segmentsOf(fronts, label);
      if (this.hooks.canImpose(segments)) {
        const figures = { cost: fronts.cost[label], delayUs: fronts.delayUs[label] };
        const links = this.crossed.of(source, segments);
        return { value: metricOf(fronts, label, objective), ...figures, segments, links };
      }
      this.isExact = false;
    }
    return undefined;
  }

  /** Link lengths for Suurballe's bound. A link need not add a segment, so that objective gets zero. */
  private linkLengths(): Float64Array {
    const { graph, rules, objective } = this.query;
    return graph.delayUs.map((delayUs, link) => {
      if (rules.avoided?.[link]) return Infinity;
      if (objective === "segments") return 0;
      return objective === "delay" ? delayUs : graph.cost[link];
    });
  }
}
