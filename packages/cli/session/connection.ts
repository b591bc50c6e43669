import { readFileSync } from "node:fs";
import { type Command, Option } from "commander";
import type { ConnectOptions } from "#api";
import { durationMs, nonEmpty, type ServerFlags, usageError, wholeNumber } from "../declarations/parsers.js";

export interface NatsFlags {
  readonly nats?: string;
  readonly natsPrefix?: string;
  readonly natsReplicas?: number;
  readonly natsCreds?: string;
  readonly natsCa?: string;
  readonly natsCert?: string;
  readonly natsKey?: string;
}

/** A flag that a variable can set too: `--tls-ca` by SRTE_TLS_CA. */
export function setting(
  flags: string,
  description: string,
  parse: (text: string, earlier: unknown) => unknown = nonEmpty,
): Option {
  const option = new Option(flags, description);
  return option.env(`SRTE_${option.name().toUpperCase().replaceAll("-", "_")}`).argParser(parse);
}

/** Commander takes any value of a variable for "on", even "false". */
export function isSwitchedOn(flag: boolean | undefined, variable: string): boolean {
  const value = process.env[variable]?.toLowerCase() ?? "";
  if (!["", "0", "1", "false", "true"].includes(value)) throw usageError(`${variable} must be 1, true, 0 or false`);
  return flag === true || value === "1" || value === "true";
}

export function addConnectionOptions(command: Command): void {
  command
    .optionsGroup("With --server (a bearer token may also be in SRTE_TOKEN):")
    .option("--timeout <time>", "give up on a call after this long, such as 30s", durationMs)
    .option("--tls", "use TLS, trusting the system's authorities (env: SRTE_TLS)")
    .addOption(setting("--tls-ca <file>", "use TLS, trusting these authorities"))
    .addOption(setting("--client-cert <file>", "a certificate for mutual TLS"))
    .addOption(setting("--client-key <file>", "its key"))
    .addOption(setting("--token-file <file>", "holds a bearer token"));
}

export function connectOptions(flags: ServerFlags): ConnectOptions {
  const [certificate, key] = readPair("--client-cert", flags.clientCert, "--client-key", flags.clientKey);
  const ca = readSetting("--tls-ca", flags.tlsCa);
  const token = readSetting("--token-file", flags.tokenFile)?.toString() ?? (process.env.SRTE_TOKEN || undefined);
  const usesTls = isSwitchedOn(flags.tls, "SRTE_TLS") || ca || certificate;
  return { tls: usesTls ? { ca, certificate, key } : undefined, token: token?.trim() };
}

export function addNatsOptions(command: Command): Command {
  return command
    .optionsGroup("NATS:")
    .addOption(setting("--nats <url>", "the servers, separated by commas, such as nats://127.0.0.1:4222"))
    .addOption(setting("--nats-prefix <name>", "keeps suites on one NATS apart (default: srte)"))
    .addOption(setting("--nats-replicas <n>", "copies of new streams (default: 3 on a cluster)", wholeNumber(1, 5)))
    .addOption(setting("--nats-creds <file>", "a .creds file, or an NKey seed"))
    .addOption(setting("--nats-ca <file>", "use TLS, trusting these authorities"))
    .addOption(setting("--nats-cert <file>", "a certificate for mutual TLS"))
    .addOption(setting("--nats-key <file>", "its key"));
}

export function natsOptions(flags: NatsFlags) {
  if (flags.nats === undefined) return undefined;
  const [certificate, key] = readPair("--nats-cert", flags.natsCert, "--nats-key", flags.natsKey);
  return {
    ...{ url: flags.nats, prefix: flags.natsPrefix, replicas: flags.natsReplicas, certificate, key },
    credentials: readSetting("--nats-creds", flags.natsCreds),
    ca: readSetting("--nats-ca", flags.natsCa),
  };
}

export function readPair(
  certificateFlag: string,
  certificate: string | undefined,
  keyFlag: string,
  key: string | undefined,
) {
  if (!certificate !== !key) throw usageError(`${certificateFlag} and ${keyFlag} go together`);
  return [readSetting(certificateFlag, certificate), readSetting(keyFlag, key)];
}

/** Its error leaves out the path, in case the secret itself was given in its place. */
export function readSetting(flag: string, path: string | undefined): Buffer | undefined {
  let content: Buffer | undefined;
  try {
    content = path === undefined ? undefined : readFileSync(path);
  } catch (caught) {
    throw usageError(`${flag}: cannot read the file (${(caught as NodeJS.ErrnoException).code})`);
  }
  if (content?.length === 0) throw usageError(`${flag}: the file is empty`);
  return content;
}
