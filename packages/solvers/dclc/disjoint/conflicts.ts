import type { Graph } from "#network";
import { type LinkLists, linksEntering, linksLeaving } from "#routing";

/** What two paths must not share, beside links. */
export interface DisjointnessRules {
  readonly nodes: boolean;
  /** The links of each shared risk link group (SRLG). */
  readonly riskGroups: readonly (readonly number[])[];
}

/**
 * A resource that two paths share. In any disjoint pair, one path avoids all of `first`, or the other all of `second`.
 */
export interface Conflict {
  readonly first: readonly number[];
  readonly second: readonly number[];
}

/** Finds what two paths between the same ends have in common. */
export class Conflicts {
  private readonly graph: Graph;
  private readonly ends: readonly number[];
  private readonly disjointnessRules: DisjointnessRules;
  private readonly leaving: LinkLists;
  private readonly entering: LinkLists;
  private readonly groupsOf = new Map<number, (readonly number[])[]>();

  constructor(graph: Graph, ends: readonly number[], disjointnessRules: DisjointnessRules) {
    this.graph = graph;
    this.ends = ends;
    this.disjointnessRules = disjointnessRules;
    this.leaving = linksLeaving(graph);
    this.entering = linksEntering(graph);
    for (const group of disjointnessRules.riskGroups) {
      for (const link of group) this.groupsOf.set(link, [...(this.groupsOf.get(link) ?? []), group]);
    }
  }

  /** Every link that a path must avoid to be disjoint from this one. */
  excludedBy(path: readonly number[]): number[] {
    return path.flatMap((link) => this.conflictsOf(link).flatMap(({ second }) => second));
  }

  between(first: readonly number[], second: readonly number[]): Conflict | undefined {
    const taken = new Set(second);
    const shared = first.flatMap((link) =>
      this.conflictsOf(link).filter((each) => each.second.some((l) => taken.has(l))),
    );
    // The conflict that rules out the most links raises the bound soonest.
    return shared.sort((a, b) => b.first.length - a.first.length)[0];
  }

  /** The resources that using a link takes: the link, its SRLGs, the router at its end, and its reverse direction. */
  private conflictsOf(link: number): Conflict[] {
    const { from, to } = this.graph;
    const joining = (a: number, b: number) => linksAt(this.leaving, a).filter((each) => to[each] === b);
    const resources = [[link], ...(this.groupsOf.get(link) ?? [])];
    if (this.disjointnessRules.nodes && !this.ends.includes(to[link])) resources.push(linksAt(this.entering, to[link]));
    return [
      ...resources.map((links) => ({ first: links, second: links })),
      { first: joining(from[link], to[link]), second: joining(to[link], from[link]) },
    ];
  }
}

function linksAt({ start, links }: LinkLists, node: number): number[] {
  return [...links.subarray(start[node], start[node + 1])];
}
