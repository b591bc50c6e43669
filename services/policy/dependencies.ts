import type { Transport } from "#api";
import type { Southbound, TedLoader } from "#queries/policy";
import type { Log } from "#runtime";
import type { PolicyTable } from "./policy-table.js";

export interface Dependencies {
  readonly bus: Transport;
  readonly log: Log;
  /** The name of the one stored network that the service serves. */
  readonly network: string;
  readonly loadTed: TedLoader;
  readonly table: PolicyTable;
  /** Undefined in a replica that only stores intent, for others to install. */
  readonly southbound: Southbound | undefined;
}
