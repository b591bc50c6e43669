import type { DemandSpec, EntryError, LinkSpec, NameIndex, NodeSpec } from "#network";
import type { ReadOptions } from "./options.js";

/** A link before its missing values are derived. */
export interface DraftLink extends Omit<LinkSpec, "cost"> {
  readonly cost?: number | undefined;
  readonly distanceKm?: number | undefined;
}

export interface Draft {
  readonly nodes: readonly NodeSpec[];
  readonly links: readonly DraftLink[];
  /** Whether the file is in srte's own terms. Delays that it leaves out are then derived only on request. */
  readonly isNative?: boolean;
}

/** What a reader made of a file. It has the right shape; `#network` judges the names and values. */
export interface Parsed<Value> {
  readonly value: Value;
  /** What was assumed or left out. */
  readonly notices?: readonly string[];
  /** Restates a bad value in the file's own terms, such as its line and column. */
  explain?(error: EntryError): string;
}

/** One kind of file. Its errors name the line or field; the caller adds the file. */
export interface Format {
  /** For the error about a file that no format recognizes. */
  readonly description: string;
  recognizes(text: string): boolean;
  topology(text: string, options: ReadOptions): Parsed<Draft>;
  /** `nodes` are undefined for a file that is read alone. */
  demands(text: string, nodes: NameIndex | undefined, options: ReadOptions): Parsed<readonly DemandSpec[]>;
}
