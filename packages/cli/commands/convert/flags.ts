import type { OutputFormat } from "#formats";
import type { GlobalFlags } from "../../flags/common.js";
import type { ReadFlags } from "../../flags/input.js";

export interface ConvertFlags extends GlobalFlags, ReadFlags {
  readonly topology?: string;
  readonly demands?: string;
  readonly to?: OutputFormat | "json";
  readonly writeNodeTable?: string;
}
