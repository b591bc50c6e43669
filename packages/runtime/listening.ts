import { X509Certificate } from "node:crypto";
import type { Address } from "#api";
import { SrteError } from "#network";
import type { Tokens } from "./tokens.js";

/** The contents of PEM files. With `clientCa`, every client must show a certificate that it signed. */
export interface ServerTls {
  readonly certificate: Buffer;
  readonly key: Buffer;
  readonly clientCa?: Buffer | undefined;
}

export interface Protection {
  readonly tls?: ServerTls | undefined;
  readonly tokens?: Tokens | undefined;
}

const LOOPBACK = /^(localhost|127(\.(25[0-5]|2[0-4]\d|1?\d?\d)){3}|\[::1\])$/;

/** Whether others could reach this address, and then read or change what they should not. */
export function isExposed({ host }: Address, { tls, tokens }: Protection): boolean {
  return !LOOPBACK.test(host) && !(tls && (tls.clientCa || tokens));
}

/** A server with a bad key would start, and then fail every handshake. */
export async function checkTls({ certificate, key, clientCa }: ServerTls): Promise<void> {
  try {
    (await import("node:tls")).createSecureContext({ cert: certificate, key });
    for (const pem of [certificate, clientCa]) if (pem) new X509Certificate(pem);
  } catch (cause) {
    const { reason = SrteError.from(cause).message } = cause as { reason?: string };
    throw new SrteError("INVALID_ARGUMENT", `the TLS certificates and key cannot be used: ${reason}`, { cause });
  }
}

export function cannotListen({ host, port }: Address, cause: Error): SrteError {
  return new SrteError("UNAVAILABLE", `cannot listen on ${host}:${port}: ${explain(cause)}`, { cause });
}

function explain({ message }: Error): string {
  if (message.includes("EADDRINUSE")) return "the port is already in use";
  if (message.includes("EADDRNOTAVAIL")) return "this machine has no such address";
  if (message.includes("EACCES")) return "permission denied";
  return message;
}
