import type { Audit } from "./audit.js";
import type { Dataset } from "./dataset.js";
import type { Measure, Table } from "./report.js";

export interface Context {
  readonly data: Dataset;
  readonly audit: Audit;
  /** A folder that is removed after the run. */
  readonly scratch: string;
  readonly srteLs: string | undefined;
  readonly best2cop: string | undefined;
  /** A compiled checkout of an earlier release. */
  readonly released: string | undefined;
  /** Also run the comparisons that take minutes. */
  readonly slow: boolean;
  /** Whether the user's filter lets this network through. */
  wants(network: string): boolean;
  progress(message: string): void;
}

export interface Findings {
  readonly measures: readonly Measure[];
  readonly tables: readonly Table[];
  readonly notes?: readonly string[];
}

/** A part of the benchmark that can be run alone. */
export interface Section {
  readonly name: string;
  readonly title: string;
  run(context: Context): Promise<Findings>;
}

export const NO_NETWORKS: Findings = { measures: [], tables: [], notes: ["No network qualifies for this section."] };
