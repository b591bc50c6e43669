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
  /** Undefined if the routers on the way cannot impose the list. */
  write(label: number, query: Query): Pick<Path, "segments" | "links"> | undefined;
  unboundedFronts(destination: number): UnboundedFronts;
}

/** A part then takes well under the 4 MiB that most gRPC clients accept. */
const ITEMS_PER_PART = 2_000;

export function isFull({ paths, noPaths }: Answers): boolean {
  return paths.length + noPaths.length >= ITEMS_PER_PART;
}

export function noAnswers(): Answers {
  return { paths: [], noPaths: [], marginUs: 0 };
}

/** Adds the pair's best path, its front, or why it has neither. `bounds` are the query's, narrowed to the head-end. */
export function answerPair(into: Answers, headEnd: HeadEnd, destination: number, query: Query, bounds: Bounds): void {
  const { table, name: from } = headEnd;
  const { objective } = query.goal;
  const to = headEnd.nameOf(destination);
  const before = into.paths.length;
  let unproven = false;
  const add = (label: number): boolean => {
    const written = headEnd.write(label, query);
    unproven ||= !written;
    if (!written) return false;
    const delayUs = headEnd.hasDelays ? table.delayUs[label] : undefined;
    const { segments, links } = written;
    into.paths.push({ from, to, cost: table.cost[label], delayUs, segments, links, query: query.index, unproven });
    return true;
  };

  into.marginUs = Math.max(into.marginUs, headEnd.grainUs * bounds.maxSegments);
  const best = bestLabel(table, destination, bounds, objective);
  if (best !== NO_LABEL && (query.wantsFront || !add(best))) {
    for (const label of frontLabels(table, destination, bounds, objective)) if (add(label) && !query.wantsFront) break;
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
