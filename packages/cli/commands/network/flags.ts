import type { ServerFlags } from "../../flags/common.js";
import type { ReadFlags } from "../../flags/input.js";

export interface PutNetworkFlags extends ServerFlags, ReadFlags {
  readonly topology: string;
  readonly demands?: string;
}

export interface UpdateNetworkFlags extends ServerFlags {
  readonly expectRevision?: number;
  readonly linkDown?: string[];
  readonly linkUp?: string[];
  readonly setCost?: [string, number][];
  readonly setDelay?: [string, number][];
  readonly setCapacity?: [string, number][];
}

export interface WatchNetworkFlags extends ServerFlags {
  readonly after?: number;
}

export interface DeleteNetworkFlags extends ServerFlags {
  readonly force?: boolean;
}

export interface SyncFlags extends ServerFlags, ReadFlags {
  readonly once?: boolean;
  readonly interval: number;
  readonly settleTime: number;
  readonly maxLoss: number;
}
