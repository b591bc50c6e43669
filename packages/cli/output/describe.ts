// Parts of the results that several commands print.

import type { LinkLoad, PinnedDemand, PutDemandSetResponse, RevisionRef, Segment } from "#api";
import { quote } from "#network";
import { count, percent, rate, tableIfAny } from "./display.js";

const NAMES_IN_WARNING = 5;
const BUSIEST_LINKS = 10;

/** Joins blocks of lines with an empty line between them. Empty blocks are left out. */
export function paragraphs(...parts: readonly (readonly string[])[]): string[] {
  return parts.filter((part) => part.length > 0).flatMap((part, index) => (index === 0 ? part : ["", ...part]));
}

/** A warning that lists the first few names, or none if there are none. `field` is the JSON field that has them all. */
export function warningAbout(names: readonly string[], noun: string, problem: string, field: string): string[] {
  if (names.length === 0) return [];
  const rest = names.length > NAMES_IN_WARNING ? `, … (--json lists all as ${field})` : "";
  return [`${count(names.length, noun)} ${problem}: ${names.slice(0, NAMES_IN_WARNING).map(quote).join(", ")}${rest}`];
}

/** What a result says of the stored network that it was computed on. */
interface StoredInputs {
  readonly network?: RevisionRef | undefined;
  readonly demandSet?: RevisionRef | undefined;
  readonly pinnedDemands?: readonly PinnedDemand[];
  readonly reservedLinks?: readonly LinkLoad[];
}

export function storedRows({ network, demandSet, pinnedDemands = [], reservedLinks = [] }: StoredInputs): string[][] {
  const row = (label: string, used: RevisionRef | undefined) =>
    used ? [[label, `${used.name}, revision ${used.revision}`]] : [];
  const rows = [...row("Network", network), ...row("Demand set", demandSet)];
  if (pinnedDemands.length > 0) rows.push(["Pinned", `${count(pinnedDemands.length, "demand")} that no plan can move`]);
  if (reservedLinks.length > 0) {
    const most = reservedLinks.reduce((highest, { utilization }) => Math.max(highest, utilization), 0);
    rows.push(["Reserved", `up to ${percent(most)} of ${count(reservedLinks.length, "link")}`]);
  }
  return rows;
}

export function segmentText(segments: readonly Segment[]): string {
  return segments.map(({ node, link }) => node ?? `link ${link}`).join(" > ");
}

export function labelStack(segments: readonly Segment[]): string {
  return segments
    .map(({ label, binding }) => (binding ? `(${labelStack(binding.segments)})` : (label ?? "-")))
    .join(" ");
}

export function busiestLinkTable(links: readonly LinkLoad[]): string[] {
  const busiest = links.toSorted((a, b) => b.utilization - a.utilization).slice(0, BUSIEST_LINKS);
  const rows = busiest.map(({ link, loadMbps, utilization }) => [link, rate(loadMbps), percent(utilization)]);
  return tableIfAny("lrr", ["BUSIEST LINKS", "LOAD", "UTILIZATION"], rows);
}

export function describeRevision(network: RevisionRef | undefined): string[] {
  return network ? [`Network ${network.name}, revision ${network.revision}`] : [];
}

export function describeStoredDemands({ network, name, revision }: PutDemandSetResponse, amount: number): string {
  return `Stored demand set ${name} of ${network}, revision ${revision}: ${count(amount, "demand")}`;
}

export function unroutableWarning(demands: readonly string[]): string[] {
  return warningAbout(demands, "demand", "cannot be routed, so no link carries that traffic", "unroutableDemands");
}
