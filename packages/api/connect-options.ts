export interface ConnectOptions {
  /** Use TLS. Each field holds PEM; without `ca`, the system's authorities are trusted. */
  readonly tls?: { readonly ca?: Pem; readonly certificate?: Pem; readonly key?: Pem } | undefined;
  /** A bearer token. */
  readonly token?: string | undefined;
}

type Pem = string | Uint8Array | undefined;
