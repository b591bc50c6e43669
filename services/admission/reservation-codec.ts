// Between a stored reservation, which names its nodes and links, and the solvers' numbers for one revision.
import { AdmissionAlgorithm, type Reservation } from "#api";
import {
  FieldError,
  type Network,
  numberRouteRules,
  numberSegments,
  type RouteRules,
  type RouteRulesSpec,
} from "#network";
import { writeList } from "#queries/path";
import type { Allocation, BandwidthRequest, Placement } from "#routing";

/** The algorithms that give an explicit route. Q-SR's lists may split traffic over equal-cost paths. */
const LSP_ALGORITHMS: ReadonlySet<AdmissionAlgorithm> = new Set([
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIRA,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_DYLBA,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_FID,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_LFID,
]);

const MAX_CACHED_RULES = 1_000;

export function isLsp({ policy: admissionPolicy }: Reservation): boolean {
  return admissionPolicy !== undefined && LSP_ALGORITHMS.has(admissionPolicy.algorithm);
}

/** Numbers reservations' rules for one revision. Equal rules share one object, which takes a byte for every link. */
export class RequestReader {
  private readonly network: Network;
  private readonly rulesByKey = new Map<string, RouteRules>();

  constructor(network: Network) {
    this.network = network;
  }

  /** Undefined if one of its ends has left the network, or a link lacks a delay or a capacity that its rules need. */
  requestOf(reservation: Reservation): BandwidthRequest | undefined {
    const { from, to, bandwidthMbps, maxDelayUs = Infinity, rules, ignoreSids } = reservation;
    const source = this.network.nodes.find(from);
    const destination = this.network.nodes.find(to);
    if (source === undefined || destination === undefined) return undefined;
    try {
      return { source, destination, bandwidthMbps, maxDelayUs, rules: rules && this.numbered(rules), ignoreSids };
    } catch (caught) {
      if (caught instanceof FieldError) return undefined;
      throw caught;
    }
  }

  private numbered(spec: RouteRulesSpec): RouteRules {
    if (this.rulesByKey.size > MAX_CACHED_RULES) this.rulesByKey.clear();
    const key = JSON.stringify(spec);
    const rules = this.rulesByKey.get(key) ?? numberRouteRules(this.network, spec, "rules.");
    this.rulesByKey.set(key, rules);
    return rules;
  }
}

/** The stored links in their order from the head-end. Undefined unless they are one path that visits no node twice. */
export function routeOf({ graph, links }: Network, reservation: Reservation, source: number): number[] | undefined {
  const leaving = new Map<number, number>();
  for (const { link: name, share } of reservation.links) {
    const link = links.find(name);
    if (link === undefined || share !== 1) return undefined;
    leaving.set(graph.from[link], link);
  }
  const route: number[] = [];
  for (let link = leaving.get(source); link !== undefined; link = leaving.get(graph.to[link])) {
    route.push(link);
    leaving.delete(graph.from[link]);
  }
  return route.length === reservation.links.length ? route : undefined;
}

/** The placement as it was stored, unchecked. The reservation must have been stored for this revision. */
export function storedPlacementOf(network: Network, reservation: Reservation): Placement {
  return {
    segments: numberSegments(network, reservation.segments) ?? [],
    links: reservation.links.map(({ link }) => network.links.require("links", "link", link)),
    shares: reservation.links.map(({ share }) => share),
  };
}

/** The reservation on the allocation's route. Its links are sorted by name, so that two revisions' lists compare. */
export function withRoute(network: Network, reservation: Reservation, { source, placement }: Allocation): Reservation {
  const links = placement.links.map((link, at) => ({ link: network.links.names[link], share: placement.shares[at] }));
  links.sort((a, b) => (a.link < b.link ? -1 : 1));
  return { ...reservation, broken: false, segments: writeList(network, source, placement.segments, []), links };
}
