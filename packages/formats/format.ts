import type { DemandSpec, FieldError, NameIndex, TopologySpec } from "#network";

/** What a reader made of a file. It has the right shape; `#network` judges the names and values. */
export interface Parsed<Value> {
  readonly value: Value;
  /** What the user should know about a file that was read all the same. */
  readonly notices?: readonly string[];
  /** Restates a bad value in the file's own terms, such as its line and column. */
  explain?(error: FieldError): string;
}

/** One kind of file. Its errors name the line or field; the caller adds the file. */
export interface Format {
  /** Completes "expected …" in the error for a file that no format recognizes. */
  readonly description: string;
  recognizes(text: string): boolean;
  topology(text: string): Parsed<TopologySpec>;
  demands(text: string, nodes: NameIndex): Parsed<readonly DemandSpec[]>;
}
