// What a report's script is given, as JSON. Nodes and links go by their position.
import type { SegmentList } from "#network";
import type { Splitting } from "#routing";

export type Format = "text" | "number" | "percent" | "rate" | "delay" | "factor";
/** Rates are in Mbit/s and delays in µs. */
export type Value = string | number | null;

export interface PageNetwork {
  readonly nodes: readonly string[];
  /** Longitude and latitude. */
  readonly places: readonly (readonly [number, number] | null)[];
  readonly links: readonly string[];
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly cost: readonly number[];
  readonly capacityMbps: readonly (number | null)[];
  readonly delayUs: readonly (number | null)[];
  readonly areas: readonly number[];
}

/** One state of the network, such as before or after. */
export interface View {
  readonly name: string;
  readonly utilization?: readonly (number | null)[] | undefined;
  readonly down: readonly number[];
  /** The metrics that route its traffic, in place of the costs. */
  readonly strata?: readonly { readonly share: number; readonly metrics: readonly number[] }[];
}

/** What a click draws on the map. */
export interface Highlight {
  readonly source?: number;
  /** By view; the last one stands for any that follow. */
  readonly lists?: readonly SegmentList[];
  /** In place of lists: links to draw, each group in its own colour, and the nodes to number. */
  readonly legs?: readonly (readonly number[])[];
  readonly stops?: readonly number[];
}

export interface Table {
  readonly title: string;
  readonly columns: readonly (readonly [name: string, format: Format])[];
  readonly rows: readonly (readonly Value[])[];
  /** By row. */
  readonly highlights?: readonly Highlight[];
  /** How many rows there were, if some are left out. */
  readonly total?: number;
}

export interface Point {
  readonly x: number | string;
  readonly y: number;
  readonly series: string;
  readonly deviation?: number;
  /** A row of the first table, which a click selects. */
  readonly row?: number;
}

export interface Chart {
  readonly isLogX?: boolean;
  readonly title: string;
  /** Bars lie on their side, with `x` as their name. */
  readonly kind: "steps" | "lines" | "front" | "bars";
  readonly x: readonly [label: string, format: Format];
  readonly y: readonly [label: string, format: Format];
  readonly points: readonly Point[];
}

export interface PageData {
  readonly title: string;
  readonly subtitle: string;
  readonly figures: readonly (readonly [label: string, value: Value, format: Format])[];
  readonly notices: readonly string[];
  readonly network: PageNetwork;
  readonly splitting?: Splitting | undefined;
  /** The last is shown first. */
  readonly views: readonly View[];
  readonly charts: readonly Chart[];
  readonly tables: readonly Table[];
  /** Whether the first row of the first table is drawn at once. */
  readonly startsSelected?: boolean;
}
