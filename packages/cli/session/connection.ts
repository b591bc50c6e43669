import { readFileSync } from "node:fs";
import type { ConnectOptions } from "#api";
import { usageError } from "../exit-codes.js";
import type { NatsFlags, ServerFlags } from "../flags/common.js";

/** Reads a switch's environment variable here, because Commander takes any value for "on", even "false". */
export function isSwitchedOn(flag: boolean | undefined, variable: string): boolean {
  const value = process.env[variable]?.toLowerCase() ?? "";
  if (!["", "0", "1", "false", "true"].includes(value)) throw usageError(`${variable} must be 1, true, 0 or false`);
  return flag === true || value === "1" || value === "true";
}

export function connectOptions(flags: ServerFlags): ConnectOptions {
  const [certificate, key] = readKeyPair("--client-cert", flags.clientCert, "--client-key", flags.clientKey);
  const ca = readSettingFile("--tls-ca", flags.tlsCa);
  const token = readSettingFile("--token-file", flags.tokenFile)?.toString() ?? (process.env.SRTE_TOKEN || undefined);
  const usesTls = isSwitchedOn(flags.tls, "SRTE_TLS") || ca || certificate;
  return { tls: usesTls ? { ca, certificate, key } : undefined, token: token?.trim() };
}

export function natsOptions(flags: NatsFlags) {
  if (flags.nats === undefined) return undefined;
  const [certificate, key] = readKeyPair("--nats-cert", flags.natsCert, "--nats-key", flags.natsKey);
  return {
    url: flags.nats,
    prefix: flags.natsPrefix,
    replicas: flags.natsReplicas,
    certificate,
    key,
    credentials: readSettingFile("--nats-creds", flags.natsCreds),
    ca: readSettingFile("--nats-ca", flags.natsCa),
  };
}

export function readKeyPair(
  certificateFlag: string,
  certificate: string | undefined,
  keyFlag: string,
  key: string | undefined,
) {
  if (!certificate !== !key) throw usageError(`${certificateFlag} and ${keyFlag} go together`);
  return [readSettingFile(certificateFlag, certificate), readSettingFile(keyFlag, key)];
}

/** Reads a key, certificate or token. Errors leave out the path, in case the user gave the secret itself instead. */
export function readSettingFile(flag: string, path: string | undefined): Buffer | undefined {
  let content: Buffer | undefined;
  try {
    content = path === undefined ? undefined : readFileSync(path);
  } catch (caught) {
    throw usageError(`${flag}: cannot read the file (${(caught as NodeJS.ErrnoException).code})`);
  }
  if (content?.length === 0) throw usageError(`${flag}: the file is empty`);
  return content;
}
