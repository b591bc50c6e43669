import type { FindPathsResponse, NoPath, Path } from "#api";
import { type Bounds, bestLabel, type FrontTable, frontLabels, NO_LABEL } from "#solvers/dclc";
import { explainNoPath, type UnboundedFronts } from "./no-path.js";
import type { Query } from "./request.js";

export type Answers = Pick<FindPathsResponse, "paths" | "noPaths" | "marginUs">;

/** One head-end's fronts, and what it takes to put them in the user's terms. */
export interface HeadEnd {
  readonly name: string;
  readonly table: FrontTable;
  readonly grainUs: number;
  readonly hasDelays: boolean;
  nameOf(node: number): string;
  /**
   * Turns a path label, an index into `table`, into segments with their MPLS labels. Undefined if the list cannot be
   * split to fit the MSDs of the routers on it.
   */
  write(label: number, query: Query): Pick<Path, "segments" | "links"> | undefined;
  /** Used only to explain why a destination has no path. */
  unboundedFronts(destination: number): UnboundedFronts;
}

/** Keeps each part of a response well under the 4 MiB that most gRPC clients accept. */
const ITEMS_PER_PART = 2_000;

export function isFull({ paths, noPaths }: Answers): boolean {
  return paths.length + noPaths.length >= ITEMS_PER_PART;
}

export function noAnswers(): Answers {
  return { paths: [], noPaths: [], marginUs: 0 };
}

/**
 * Adds the pair's best path, its front, or why it has neither. `bounds` are the query's, lowered to the head-end's MSD.
 */
export function answerPair(into: Answers, headEnd: HeadEnd, destination: number, query: Query, bounds: Bounds): void {
  const { table, name: from } = headEnd;
  const { objective } = query.goal;
  const to = headEnd.nameOf(destination);
  const before = into.paths.length;
  // Once a list is skipped because of an MSD on its way, a list that it dominated might have been the best one.
  let unproven = false;
  const addIfImposable = (label: number): void => {
    const written = headEnd.write(label, query);
    if (!written) {
      unproven = true;
      return;
    }
    const delayUs = headEnd.hasDelays ? table.delayUs[label] : undefined;
    const { segments, links } = written;
    into.paths.push({ from, to, cost: table.cost[label], delayUs, segments, links, query: query.index, unproven });
  };

  into.marginUs = Math.max(into.marginUs, headEnd.grainUs * bounds.maxSegments);
  const best = bestLabel(table, destination, bounds, objective);
  // The best list nearly always fits, and then the front need not be sorted.
  if (best !== NO_LABEL && !query.wantsFront) addIfImposable(best);
  if (best !== NO_LABEL && into.paths.length === before) {
    for (const label of frontLabels(table, destination, bounds, objective)) {
      addIfImposable(label);
      if (!query.wantsFront && into.paths.length > before) break;
    }
  }
  if (into.paths.length > before) return;
  const noPath: NoPath = {
    from,
    to,
    query: query.index,
    ...explainNoPath(headEnd.unboundedFronts(destination), destination, bounds),
  };
  into.noPaths.push(noPath);
}
