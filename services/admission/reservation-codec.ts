// Between a stored reservation, which names its nodes and links, and the solvers' numbers for one revision.
import { AdmissionAlgorithm, type Reservation } from "#api";
import { adjacencySegment, type Network, type Segment, type SegmentList } from "#network";
import { writeList } from "#queries/path";
import type { Allocation, BandwidthRequest, Placement } from "#routing";

/** The algorithms that give an explicit route. Q-SR gives a segment list instead. */
const LSP_ALGORITHMS: ReadonlySet<AdmissionAlgorithm> = new Set([
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIRA,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_DYLBA,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_FID,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_LFID,
]);

export function isLsp({ policy: admissionPolicy }: Reservation): boolean {
  return admissionPolicy !== undefined && LSP_ALGORITHMS.has(admissionPolicy.algorithm);
}

/** Undefined if the head-end or the destination has left the network. */
export function requestOf({ nodes }: Network, reservation: Reservation): BandwidthRequest | undefined {
  const { from, to, bandwidthMbps, maxDelayUs = Infinity } = reservation;
  const source = nodes.find(from);
  const destination = nodes.find(to);
  if (source === undefined || destination === undefined) return undefined;
  return { source, destination, bandwidthMbps, maxDelayUs };
}

/** Undefined if a node or a link of the list has left the network. */
export function segmentListOf({ nodes, links }: Network, { segments }: Reservation): SegmentList | undefined {
  const list = segments.map(({ node, link = "" }): Segment | undefined => {
    if (node) return nodes.find(node);
    const index = links.find(link);
    return index === undefined ? undefined : adjacencySegment(index);
  });
  return list.every((segment) => segment !== undefined) ? list : undefined;
}

/** The placement as it was stored, unchecked. The reservation must have been stored for this revision. */
export function storedPlacementOf(network: Network, reservation: Reservation): Placement {
  return {
    segments: segmentListOf(network, reservation) ?? [],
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
