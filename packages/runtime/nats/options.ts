import { SrteError } from "#network";

export interface NatsOptions {
  /** URLs, separated by commas. The first with a user, or a token in its place, gives the login. */
  readonly url: string;
  /** Suites with different prefixes share nothing. The default is "srte". */
  readonly prefix?: string | undefined;
  /** Copies of each stream that this process creates. The default is 3 on a cluster, and 1 otherwise. */
  readonly replicas?: number | undefined;
  /** The contents of files: a `.creds` file, and PEM for TLS. */
  readonly credentials?: Buffer | undefined;
  readonly ca?: Buffer | undefined;
  readonly certificate?: Buffer | undefined;
  readonly key?: Buffer | undefined;
}

interface Servers {
  /** Without the login, like `shown`. */
  readonly servers: string[];
  readonly shown: string;
  readonly user?: string;
  readonly pass?: string;
  readonly token?: string | undefined;
}

/** Its errors never repeat the URL, which may hold a password. */
export function readServers({ url, prefix = "srte" }: NatsOptions): Servers {
  const refuse = (message: string) => new SrteError("INVALID_ARGUMENT", message);
  if (!/^[a-z0-9]{1,40}$/i.test(prefix)) throw refuse("the NATS prefix must be 1 to 40 letters and digits");
  try {
    const urls = url.split(",").map((text) => new URL(text.includes("://") ? text.trim() : `nats://${text.trim()}`));
    if (urls.some(({ protocol, hostname }) => !["nats:", "tls:"].includes(protocol) || !hostname))
      throw new TypeError();
    const servers = urls.map(({ protocol, host }) => `${protocol}//${host}`);
    const { username = "", password = "" } = urls.find((each) => each.username) ?? {};
    const [name, secret] = [username, password].map(decodeURIComponent);
    const shown = servers.join(",");
    return secret ? { servers, shown, user: name, pass: secret } : { servers, shown, token: name || undefined };
  } catch {
    throw refuse("the NATS address must be like nats://127.0.0.1:4222 or tls://USER:PASSWORD@HOST:4222");
  }
}
