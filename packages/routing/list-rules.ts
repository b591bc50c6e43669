import { labelAt, type Network, NO_SID, type RouteRules, type Segment, type Sids } from "#network";

/** What the routers can take. Without any of these, they take every list. */
export interface RouterLimits {
  /** By node: its MSD, the most segments that it can impose. */
  readonly msd?: Float64Array | undefined;
  /** Every segment needs a label from these. */
  readonly sids?: Sids | undefined;
  /** By node: 1 if it has an address. An SR Policy names both of its ends by address (RFC 9256, section 2.1). */
  readonly hasAddress?: Uint8Array | undefined;
}

/** The rules that every solver's segment lists obey. Plain data, so it crosses threads as it is. */
export interface ListRules extends RouterLimits, RouteRules {
  readonly maxSegments: number;
  readonly useAdjacency: boolean;
}

/** With `ignoreSids`, every node and link counts as having a SID, and only the MSDs remain. */
export function routerLimits({ msd, sids, hasAddress }: Network, ignoreSids = false): RouterLimits {
  const knownMsd = msd.some(Number.isFinite) ? msd : undefined;
  if (ignoreSids || !sids) return { msd: knownMsd };
  // A network without any address is not described for PCEP, so its plans are installed in some other way.
  return { msd: knownMsd, sids, hasAddress: hasAddress.includes(1) && hasAddress.includes(0) ? hasAddress : undefined };
}

/** The most segments that a policy between two nodes can have; 0 if there can be no policy. */
export function imposableSegments({ msd, hasAddress }: RouterLimits, source: number, destination: number): number {
  if (hasAddress && !(hasAddress[source] && hasAddress[destination])) return 0;
  return msd ? msd[source] : Infinity;
}

/** A router can send a node segment's packets on only if its SRGB has room for the SID (RFC 8660, section 2.4). */
export function forwardsTo(sids: Sids, router: number, destination: number): boolean {
  return labelAt(sids, router, sids.index[destination]) !== undefined;
}

/** Whether a segment has a label wherever it is read. `senders` are the routers that its packets leave on any branch. */
export function hasLabels(sids: Sids, segment: Segment, senders: readonly number[]): boolean {
  if (segment < 0) return sids.adjacencyLabel[~segment] !== NO_SID;
  return senders.every((router) => forwardsTo(sids, router, segment));
}
