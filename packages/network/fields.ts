import { EntryError } from "./errors.js";
import { LIMITS } from "./limits.js";
import type { NodeSpec } from "./model.js";
import type { NameIndex } from "./name-index.js";
import { quote } from "./quote.js";

/** Returns the value of the field in entry `index` if it is allowed, and throws an EntryError if not. */
type Check = (index: number, value: number) => number;

function range(list: string, field: string, kind: "whole number" | "number", least: number, most: number): Check {
  const whole = kind === "whole number";
  return (index, value) => {
    if (typeof value === "number" && value >= least && value <= most && (!whole || Number.isInteger(value))) {
      return value;
    }
    const [from, to] = [least, most].map((end) => end.toLocaleString("en-US", { maximumFractionDigits: 6 }));
    throw new EntryError(list, index, field, `must be a ${kind} from ${from} to ${to}, not ${value}`);
  };
}

export const checkLongitude = range("nodes", "longitude", "number", -180, 180);
export const checkLatitude = range("nodes", "latitude", "number", -90, 90);
export const checkSidIndex = range("nodes", "sidIndex", "whole number", 0, LIMITS.label);
export const checkDelaySidIndex = range("nodes", "delaySidIndex", "whole number", 0, LIMITS.label);
export const checkMaxSegments = range("nodes", "maxSegments", "whole number", 0, LIMITS.maxSegments);
export const checkAdjacencyLabel = range("links", "adjacencyLabel", "whole number", LIMITS.firstLabel, LIMITS.label);
export const checkCost = range("links", "cost", "whole number", 1, LIMITS.cost);
export const checkDelay = range("links", "delayUs", "whole number", 0, LIMITS.delayUs);
export const checkCapacity = range("links", "capacityMbps", "number", LIMITS.minCapacityMbps, LIMITS.rateMbps);
export const checkArea = range("links", "area", "whole number", 0, LIMITS.area);
export const checkBandwidth = range("demands", "bandwidthMbps", "number", 0, LIMITS.rateMbps);
export const checkMaxDelay = range("demands", "maxDelayUs", "whole number", 0, LIMITS.delayUs);
export const checkColor = range("demands", "color", "whole number", 1, 2 ** 32 - 1);

const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/;

/** A node that is named by an IPv4 address needs no other. */
export function addressOf({ name, address }: NodeSpec): string | undefined {
  return address ?? (IPV4.test(name) ? name : undefined);
}

export function checkAddresses(nodes: readonly NodeSpec[]): void {
  const owners = new Map<string, string>();
  nodes.forEach(({ name, address }, index) => {
    if (address === undefined) return;
    if (!IPV4.test(address))
      throw new EntryError("nodes", index, "address", `must be an IPv4 address, not ${quote(address)}`);
    if (owners.has(address))
      throw new EntryError("nodes", index, "address", `${quote(owners.get(address) ?? "")} has ${address} too`);
    owners.set(address, name);
  });
}

export function findEndpoint(nodes: NameIndex, list: string, index: number, field: string, name: string): number {
  const node = nodes.find(name);
  if (node !== undefined) return node;
  if (typeof name !== "string" || name === "") throw new EntryError(list, index, field, "must name a node");
  throw new EntryError(list, index, field, `unknown node ${quote(name)}${nodes.suggest(name)}`);
}
