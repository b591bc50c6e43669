// The parsed values of flags that many commands share. Commander names each field after its flag.
/** The flags that every command has. */
export interface GlobalFlags {
  readonly json?: boolean;
}

export interface ServerFlags extends GlobalFlags {
  /** Without `--server`, the services run inside this process. */
  readonly server?: string;
  readonly timeout?: number;
  readonly tls?: boolean;
  readonly tlsCa?: string;
  readonly clientCert?: string;
  readonly clientKey?: string;
  readonly tokenFile?: string;
}

export interface NatsFlags {
  readonly nats?: string;
  readonly natsPrefix?: string;
  readonly natsReplicas?: number;
  readonly natsCreds?: string;
  readonly natsCa?: string;
  readonly natsCert?: string;
  readonly natsKey?: string;
}

export interface RevisionFlags extends ServerFlags {
  readonly revision?: number;
}
