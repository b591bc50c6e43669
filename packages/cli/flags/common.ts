/** The flags that every command has. */
export interface GlobalFlags {
  readonly json?: boolean;
}

export interface ServerFlags extends GlobalFlags {
  /** Without it, the services run inside this process. */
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

/** The value in an API enum, whose choices follow its default in this order. */
export function choiceNumber(choices: readonly string[], name: string | undefined): number {
  return name === undefined ? 0 : choices.indexOf(name) + 1;
}
