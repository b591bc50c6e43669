import { isIPv6 } from "node:net";
import { SrteError } from "#network";

export interface Address {
  /** An IPv6 address keeps its brackets. */
  readonly host: string;
  readonly port: number;
}

export function parseAddress(text: string): Address {
  const [, host, ipv6, port] = /^([\w.-]+|\[(.+)\]):(\d{1,5})$/.exec(text) ?? [];
  if (host === undefined || Number(port) > 65_535 || (ipv6 !== undefined && !isIPv6(ipv6))) {
    throw new SrteError("INVALID_ARGUMENT", `${JSON.stringify(text)} is not HOST:PORT, such as 127.0.0.1:50051`);
  }
  return { host, port: Number(port) };
}
