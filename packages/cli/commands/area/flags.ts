import type { ServerFlags } from "../../flags/common.js";

export interface AreaFlags extends ServerFlags {
  readonly network: string;
}
