// What a network's reservations mean for its load.
import type { Reservation } from "#api";
import { Evaluation } from "#evaluate";
import { type Graph, numberSegments, type SegmentList, type Traffic } from "#network";
import type { Placement } from "#routing";
import type { Sources } from "../sources.js";

/** A reservation that holds bandwidth, in the numbers of one revision. */
export interface HeldBandwidth extends Placement {
  readonly source: number;
  readonly destination: number;
  readonly bandwidthMbps: number;
  /** The demand that it is, if any. */
  readonly demand: number | undefined;
}

/** A reservation with the name and the ends of a demand is that demand. */
export function demandOf({ network, demands }: Sources, { id, from, to }: Pick<Reservation, "id" | "from" | "to">) {
  const { source, destination } = demands.traffic;
  const { names } = network.nodes;
  const demand = demands.names.find(id);
  return demand !== undefined && names[source[demand]] === from && names[destination[demand]] === to
    ? demand
    : undefined;
}

/** Undefined if it is broken, or an end has left the network. A link that has left is −1. */
export function heldBandwidthOf(sources: Sources, reservation: Reservation): HeldBandwidth | undefined {
  const { network } = sources;
  const source = network.nodes.find(reservation.from);
  const destination = network.nodes.find(reservation.to);
  if (reservation.broken || source === undefined || destination === undefined) return undefined;
  return {
    source,
    destination,
    bandwidthMbps: reservation.bandwidthMbps,
    demand: demandOf(sources, reservation),
    segments: numberSegments(network, reservation.segments) ?? [],
    links: reservation.links.map(({ link }) => network.links.find(link) ?? -1),
    shares: reservation.links.map(({ share }) => share),
  };
}

/**
 * By link: what reservations hold beyond their demands, which are counted as demands. One that has lost a link is
 * treated like a demand's list: it follows its segments on `graph` if it can, and the IGP if not.
 */
export function reservedMbps(held: readonly HeldBandwidth[], graph: Graph, traffic: Traffic): Float64Array {
  const beyondDemand = ({ bandwidthMbps, demand }: HeldBandwidth) =>
    Math.max(0, bandwidthMbps - (demand === undefined ? 0 : traffic.bandwidthMbps[demand]));
  const loadMbps = new Float64Array(graph.linkCount);
  const displaced: HeldBandwidth[] = [];
  for (const each of held) {
    const { links, shares } = each;
    const mbps = beyondDemand(each);
    if (!links.every((link) => graph.up[link] === 1)) displaced.push(each);
    else for (let at = 0; at < links.length; at++) loadMbps[links[at]] += shares[at] * mbps;
  }
  if (displaced.length === 0) return loadMbps;

  const flows: Traffic = {
    count: displaced.length,
    source: Int32Array.from(displaced, ({ source }) => source),
    destination: Int32Array.from(displaced, ({ destination }) => destination),
    bandwidthMbps: Float64Array.from(displaced, beyondDemand),
    maxDelayUs: new Float64Array(displaced.length).fill(Infinity),
  };
  const lists = new Map<number, SegmentList>(displaced.map(({ segments }, at) => [at, segments]));
  return new Evaluation(graph, flows, lists, undefined, { backgroundMbps: loadMbps }).loadMbps;
}
