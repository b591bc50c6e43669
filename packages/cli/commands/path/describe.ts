import type { FindDisjointPathsResponse, NoPath, Path, Segment } from "#api";
import { describeRevision, labelStack } from "../../output/describe.js";
import { count, decimal, delay, table } from "../../output/display.js";

export function describePaths(paths: readonly Path[]): string[] {
  if (paths.length === 0) return [];
  const hasLabels = paths.some(({ segments }) => segments.some(({ label }) => label !== undefined));
  const hasLinks = paths.some(({ links }) => links.length > 0);
  const optional = (labels: string, links: string) => [...(hasLabels ? [labels] : []), ...(hasLinks ? [links] : [])];
  const header = ["FROM", "TO", "COST", "DELAY", "SEGMENTS", ...optional("LABELS", "LINKS")];
  const rows = paths.map(({ from, to, cost, delayUs, segments, links, unproven }) => [
    from,
    to,
    decimal(cost),
    delay(delayUs),
    `${segmentList(segments) || "(none)"}${unproven ? " (not proven best)" : ""}`,
    ...optional(labelStack(segments), links.join(" ")),
  ]);
  return table("llrrlll".slice(0, header.length), [header, ...rows]);
}

export function describeNoPath({ from, to, message }: NoPath): string {
  return `No path from ${from} to ${to}: ${message}`;
}

export function describePair({ paths, noPath, proven, lowerBound, network }: FindDisjointPathsResponse): string[] {
  const lead = describeRevision(network);
  if (noPath) return [...lead, describeNoPath(noPath)];
  if (paths.length === 0) {
    return [
      ...lead,
      proven ? "No two paths within the bounds are disjoint" : "No disjoint pair was found in the time limit",
    ];
  }
  const verdict = proven ? "No pair is better" : `Not proven best: no pair has a sum below ${decimal(lowerBound ?? 0)}`;
  return [...lead, ...describePaths(paths), verdict];
}

export function describeMargin(marginUs: number): string {
  return `the fronts were thinned: every figure is true, but a path may have lost to one up to ${delay(marginUs)} slower`;
}

export function describeUnavailable(areas: readonly number[]): string {
  const shown = `${areas.slice(0, 10).join(", ")}${areas.length > 10 ? ", …" : ""}`;
  return `left out ${count(areas.length, "area")} without a current summary: ${shown}`;
}

function segmentList(segments: readonly Segment[]): string {
  const describe = ({ node, link, delayNode, binding }: Segment): string => {
    if (binding) return `binding at ${binding.node} (${segmentList(binding.segments)})`;
    return node ?? (link === undefined ? `fastest to ${delayNode}` : `link ${link}`);
  };
  return segments.map(describe).join(" > ");
}
