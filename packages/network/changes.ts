import type { NamedTraffic } from "./build-traffic.js";
import { EntryError } from "./errors.js";
import { checkBandwidth, checkCapacity, checkCost, checkDelay, checkMaxDelay } from "./fields.js";
import type { NameIndex } from "./name-index.js";

// The shapes of srte.v1.LinkChange and DemandChange.

export interface LinkChangeSpec {
  readonly name: string;
  readonly down?: boolean | undefined;
  readonly cost?: number | undefined;
  readonly delayUs?: number | undefined;
  readonly capacityMbps?: number | undefined;
}

export interface DemandChangeSpec {
  readonly name: string;
  readonly bandwidthMbps?: number | undefined;
  readonly maxDelayUs?: number | undefined;
}

export function checkLinkChanges(links: NameIndex, changes: readonly LinkChangeSpec[]): void {
  checkEach(links, "link", changes, ({ cost, delayUs, capacityMbps }, at) => {
    if (cost !== undefined) checkCost(at, cost);
    if (delayUs !== undefined) checkDelay(at, delayUs);
    if (capacityMbps !== undefined) checkCapacity(at, capacityMbps);
  });
}

export function checkDemandChanges(demands: NameIndex, changes: readonly DemandChangeSpec[]): void {
  checkEach(demands, "demand", changes, ({ bandwidthMbps, maxDelayUs }, at) => {
    if (bandwidthMbps !== undefined) checkBandwidth(at, bandwidthMbps);
    if (maxDelayUs !== undefined) checkMaxDelay(at, maxDelayUs);
  });
}

/** The changes must have been checked. */
export function withDemandChanges(demands: NamedTraffic, changes: readonly DemandChangeSpec[]): NamedTraffic {
  const { traffic, names } = demands;
  const bandwidthMbps = traffic.bandwidthMbps.slice();
  const maxDelayUs = traffic.maxDelayUs.slice();
  for (const change of changes) {
    const demand = names.require("changes", "demand", change.name);
    bandwidthMbps[demand] = change.bandwidthMbps ?? bandwidthMbps[demand];
    maxDelayUs[demand] = change.maxDelayUs ?? maxDelayUs[demand];
  }
  return { ...demands, traffic: { ...traffic, bandwidthMbps, maxDelayUs } };
}

function checkEach<Change extends { readonly name: string }>(
  names: NameIndex,
  kind: string,
  changes: readonly Change[],
  checkValues: (change: Change, at: number) => void,
): void {
  try {
    changes.forEach((change, at) => {
      if (names.find(change.name) === undefined) names.require(`changes[${at}].name`, kind, change.name);
      checkValues(change, at);
    });
  } catch (caught) {
    throw caught instanceof EntryError ? new EntryError("changes", caught.index, caught.key, caught.problem) : caught;
  }
}
