import type { Network } from "./build-network.js";
import type { NamedTraffic } from "./build-traffic.js";
import { EntryError, REASONS } from "./errors.js";
import { quote } from "./quote.js";

// A topology may leave out capacities and delays, but a guess at either would give an answer that only looks right.

/** `purpose` names the work in the error, such as "optimizing". */
export function requireCapacities({ graph, links }: Network, purpose: string): void {
  const link = graph.capacityMbps.findIndex(Number.isNaN);
  if (link < 0) return;
  const problem = `the link ${quote(links.names[link])} has no capacity, which ${purpose} needs on every link`;
  throw new EntryError("links", link, "capacityMbps", problem, { reason: REASONS.noCapacity });
}

export function requireDelaysForBounds({ graph, links }: Network, demands: NamedTraffic): void {
  const withoutDelay = graph.delayUs.findIndex(Number.isNaN);
  const bounded = withoutDelay < 0 ? -1 : demands.traffic.maxDelayUs.findIndex(Number.isFinite);
  if (bounded < 0) return;
  const demand = quote(demands.names.names[bounded]);
  const link = quote(links.names[withoutDelay]);
  const problem = `the demand ${demand} has a delay bound, but the link ${link} has no delayUs`;
  throw new EntryError("demands", bounded, "maxDelayUs", problem, { reason: REASONS.noDelay });
}
