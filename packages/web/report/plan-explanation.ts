import type { OptimizeResponse, Route } from "#api";
import type { Evaluation } from "#evaluate";
import { isAdjacency, type SegmentList } from "#network";
import type { Column, Figure, Table } from "./data.js";
import type { ReportInput } from "./report-input.js";
import { DEMAND_COLUMNS, demandCells, segmentListText, tableOf } from "./tables.js";

export function explanationFigures({ order, delayStretch }: OptimizeResponse): Figure[] {
  const figures: Figure[] = [];
  if (order?.steps) figures.push([order.safe ? "Safe steps" : "Steps, not safe", order.steps, "number"]);
  if (delayStretch) {
    figures.push(["Mean stretch", delayStretch.mean, "factor"], ["Worst stretch", delayStretch.worst, "factor"]);
  }
  return figures;
}

/** The plan's changes, in the order in which to install them. */
export function changeTable(input: ReportInput, plan: OptimizeResponse, before: Evaluation, after: Evaluation): Table {
  const { names, traffic } = input.demands;
  const columns: Column[] = [
    ["Step", "number"],
    ["Demand", "text"],
    ["Old segments", "text"],
    ["New segments", "text"],
    ["Labels", "text"],
    ["Relieves", "text"],
    ["By", "rate"],
    ["Of its capacity", "percent"],
    ["Delay before", "delay"],
    ["Delay after", "delay"],
  ];
  const textOf = (list: SegmentList) =>
    list.length === 1 && !isAdjacency(list[0]) ? "IGP path" : segmentListText(input, list);
  return tableOf("Changes", columns, plan.changes, (change) => {
    const { effect } = change;
    const demand = names.require("changes", "demand", change.demand);
    const lists = [before, after].map(({ routes }) => routes.get(demand) ?? [traffic.destination[demand]]);
    const relief = effect?.relievedLink ? [effect.relievedLink, effect.reliefMbps, effect.relief] : [null, null, null];
    return {
      cells: [
        effect?.step ?? null,
        change.demand,
        textOf(lists[0]),
        change.segments.length > 0 ? textOf(lists[1]) : "(unroutable)",
        labelsOf(change),
        ...relief,
        effect?.delayBeforeUs ?? null,
        effect?.delayAfterUs ?? null,
      ],
      highlight: { source: traffic.source[demand], lists },
    };
  });
}

function labelsOf({ segments }: Route): string | null {
  return segments.some(({ label }) => label !== undefined) ? segments.map(({ label }) => label ?? "-").join(" ") : null;
}

/** The links that the plan leaves over its target. A row draws its link, and the rest of the cut that proves it. */
export function linksOverTargetTable({ network: { links } }: ReportInput, plan: OptimizeResponse): Table {
  const columns: Column[] = [
    ["Link", "text"],
    ["After", "percent"],
    ["Beyond help", "text"],
    ["Cut", "text"],
    ["Demand that is too large", "text"],
    ["No plan goes below", "percent"],
  ];
  const numbered = (names: readonly string[]) => names.flatMap((name) => links.find(name) ?? []);
  return tableOf("Still too busy", columns, plan.linksOverTarget, (each) => ({
    cells: [
      each.link,
      each.utilization,
      each.beyondHelp ? "yes" : "not proven",
      each.cutLinks.join(", ") || null,
      each.demand || null,
      each.beyondHelp ? each.lowerBound : null,
    ],
    highlight: { linkGroups: [numbered([each.link]), numbered(each.cutLinks.filter((link) => link !== each.link))] },
  }));
}

/** The links that make the order of the changes unsafe. */
export function orderOverloadTable({ network: { links } }: ReportInput, { order }: OptimizeResponse): Table {
  const columns: Column[] = [
    ["Link", "text"],
    ["Highest load", "rate"],
    ["Highest utilization", "percent"],
  ];
  return tableOf("Overloaded on the way", columns, order?.overloads ?? [], ({ link, loadMbps, utilization }) => ({
    cells: [link, loadMbps, utilization],
    highlight: { linkGroups: [[links.require("overloads", "link", link)]] },
  }));
}

/** The demands that the rules leave no list. A row draws the IGP path, which the demand follows all the same. */
export function blockedDemandTable(input: ReportInput, { blockedDemands }: OptimizeResponse): Table {
  const { names, traffic } = input.demands;
  return tableOf("Blocked by the rules", [...DEMAND_COLUMNS, ["Traffic", "rate"]], blockedDemands, (name) => {
    const demand = names.require("blockedDemands", "demand", name);
    return {
      cells: [...demandCells(input, demand), traffic.bandwidthMbps[demand]],
      highlight: { source: traffic.source[demand], lists: [[traffic.destination[demand]]] },
    };
  });
}
