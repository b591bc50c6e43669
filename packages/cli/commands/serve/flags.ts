import type { GlobalFlags, NatsFlags } from "../../flags/common.js";

export const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;

export interface ServeFlags extends GlobalFlags, NatsFlags {
  readonly without?: string[];
  readonly listen?: string;
  readonly metricsListen?: string;
  readonly data: string;
  readonly areas?: string;
  readonly threads?: number;
  readonly keepRevisions?: number;
  readonly pathCacheMib?: number;
  readonly drainTime?: number;
  readonly logLevel: (typeof LOG_LEVELS)[number];
  readonly pcepListen?: string;
  readonly pcepNetwork?: string;
  readonly pcepAllow?: string[];
  readonly pcepMaxSessions?: number;
  readonly pcepMaxRate?: number;
  readonly pcepKeepalive?: number;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsClientCa?: string;
  readonly tokens?: string;
  readonly insecure?: boolean;
}
