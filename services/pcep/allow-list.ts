import { BlockList, isIP } from "node:net";
import { quote, SrteError } from "#network";

/** Returns a test that passes loopback addresses, and the given addresses and prefixes. */
export function allowList(entries: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const entry of ["127.0.0.0/8", "::1", ...entries]) {
    const [, address = "", bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
    const maxBits = isIP(address) === 4 ? 32 : 128;
    if (!isIP(address) || Number(bits) > maxBits) {
      throw new SrteError(
        "INVALID_ARGUMENT",
        `--pcep-allow: expected an address or a prefix such as 192.0.2.0/24, not ${quote(entry)}`,
      );
    }
    list.addSubnet(address, Number(bits ?? maxBits), familyOf(address));
  }
  return (address) => list.check(address, familyOf(address));
}

function familyOf(address: string): "ipv4" | "ipv6" {
  return isIP(address) === 4 ? "ipv4" : "ipv6";
}
