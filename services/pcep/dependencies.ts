import type { Transport } from "#api";
import type { TedLoader } from "#queries/policy";
import type { Log } from "#runtime";

export interface Dependencies {
  readonly bus: Transport;
  readonly log: Log;
  /** The name of the one stored network that the service serves. */
  readonly network: string;
  readonly loadTed: TedLoader;
}
