import type { RevisionFlags } from "../../flags/common.js";
import type { ReadFlags } from "../../flags/input.js";

export interface DemandSetFlags extends RevisionFlags {
  readonly network: string;
}

export interface PutDemandsFlags extends DemandSetFlags, ReadFlags {
  readonly demands: string;
}

export interface UpdateDemandsFlags extends DemandSetFlags, ReadFlags {
  readonly expectRevision?: number;
  readonly setBandwidth?: [string, number][];
  readonly remove?: string[];
  readonly demands?: string;
}
