// The JSON that a report embeds for its browser script. A node or a link is its position in `PageNetwork`.
import type { SegmentList } from "#network";
import type { Splitting } from "#routing";

/** How a value is shown. A "rate" is given in Mbit/s, a "delay" in µs, and a "percent" as a fraction. */
export type Format = "text" | "number" | "percent" | "rate" | "delay" | "factor";
/** Null stands for a missing value, and for NaN and Infinity, which JSON lacks. */
export type Value = string | number | null;

export type Column = readonly [name: string, format: Format];
/** A headline number. */
export type Figure = readonly [label: string, value: Value, format: Format];
export type Coordinates = readonly [longitude: number, latitude: number];

export interface PageNetwork {
  /** These two are by node. */
  readonly nodes: readonly string[];
  readonly places: readonly (Coordinates | null)[];
  /** The rest are by link. */
  readonly links: readonly string[];
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly cost: readonly number[];
  readonly capacityMbps: readonly (number | null)[];
  readonly delayUs: readonly (number | null)[];
  readonly areas: readonly number[];
}

/** A share of the traffic, and the metrics by link that route it. */
export interface PageStratum {
  readonly share: number;
  readonly metrics: readonly number[];
}

/** One state of the network that the map can show, such as before or after a plan. */
export interface View {
  readonly name: string;
  /** By link. */
  readonly utilization?: readonly (number | null)[] | undefined;
  /** The links that are down. */
  readonly down: readonly number[];
  /** If given, these route the traffic in place of the IGP costs. */
  readonly strata?: readonly PageStratum[];
}

/** What the map draws when a row is selected: segment lists for the browser to follow, or else given links. */
export interface Highlight {
  /** The head-end. */
  readonly source?: number;
  /** One segment list for each view. The last also serves any further views. */
  readonly lists?: readonly SegmentList[];
  /** Each group of links gets its own colour. */
  readonly linkGroups?: readonly (readonly number[])[];
  /** With `linkGroups`: the nodes to number, in order. */
  readonly segmentEnds?: readonly number[];
}

export interface Table {
  readonly title: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Value[])[];
  /** By row. Without them, rows cannot be selected. */
  readonly highlights?: readonly Highlight[];
  /** The number of rows before any were left out. */
  readonly total?: number;
}

export interface Point {
  readonly x: number | string;
  readonly y: number;
  readonly series: string;
  /** Drawn as an error bar. */
  readonly deviation?: number;
  /** The row of the first table that a click on the point selects. */
  readonly row?: number;
}

export interface Chart {
  readonly title: string;
  /** A "front" is a scatter plot of paths. Bars are horizontal, with `x` as their name and `y` as their length. */
  readonly kind: "steps" | "lines" | "front" | "bars";
  readonly x: readonly [label: string, format: Format];
  readonly y: readonly [label: string, format: Format];
  readonly isLogX?: boolean;
  readonly points: readonly Point[];
}

export interface PageData {
  readonly title: string;
  readonly subtitle: string;
  readonly figures: readonly Figure[];
  readonly notices: readonly string[];
  readonly network: PageNetwork;
  /** How a node segment's traffic is split. The default is ECMP. */
  readonly splitting?: Splitting | undefined;
  /** Whether node segments are routed as if the network had no areas. */
  readonly ignoresAreas?: boolean;
  /** The page opens on the last one. */
  readonly views: readonly View[];
  readonly charts: readonly Chart[];
  readonly tables: readonly Table[];
  /** Whether the page opens with the first row of the first table selected. */
  readonly startsSelected?: boolean;
}
