import { isDeepStrictEqual } from "node:util";
import { AdmissionAlgorithm, type Reservation } from "#api";
import { adjacencySegment, type Network, type SegmentList } from "#network";
import { AdmissionRouter, frequentPairs, readAdmissionPolicy } from "#queries/admission";
import { writeList } from "#queries/path";
import type { Booking, Placement, Request } from "#routing";

/** Broken reservations that one release gives another try. */
const RETRIES = 100;

/** One revision's links, and who holds them. It notes its own changes, in an order that is safe to apply. */
export class ReservationTable {
  readonly network: Network;
  readonly router: AdmissionRouter;
  readonly reservations = new Map<string, Reservation>();
  /** Not yet stored. Undefined stands for a release. */
  readonly changes = new Map<string, Reservation | undefined>();
  private readonly bookings = new Map<string, Booking>();
  private readonly ids = new Map<Booking, string>();
  private readonly broken = new Set<string>();

  constructor(network: Network) {
    this.network = network;
    this.router = new AdmissionRouter(network);
  }

  /**
   * Fits reservations of any revision into an empty book, oldest first. Those that the change left alone go first, then
   * those whose list now takes other links, and the rest are routed again.
   */
  reconcile(stored: Iterable<Reservation>): void {
    const shifted = [...stored].sort(byAge).filter((reservation) => !this.keep(reservation, true));
    for (const reservation of shifted.filter((each) => !this.keep(each, false))) this.reroute(reservation);
  }

  /** Takes a row that was stored for this revision. */
  adopt(id: string, reservation: Reservation | undefined): void {
    const request = reservation && !reservation.broken && this.requestOf(reservation);
    if (!request) {
      this.hold(id, reservation, undefined);
      return;
    }
    const links = reservation.links.map(({ link }) => this.network.links.require("links", "link", link));
    const placement = {
      segments: this.listOf(reservation) ?? [],
      links,
      shares: reservation.links.map(({ share }) => share),
    };
    this.book(reservation, { ...request, placement, isLsp: isLsp(reservation) });
  }

  /** Returns whether it was accepted. A refusal leaves no trace but the moves that it caused. */
  reserve(reservation: Reservation, isNew: boolean): boolean {
    const { nodes } = this.network;
    const request = this.requestOf(reservation);
    if (!request) return false;
    const pairs = reservation.policy?.pairs.filter(
      ({ from, to }) => !isNew && nodes.find(from) !== undefined && nodes.find(to) !== undefined,
    );
    const given = isNew ? reservation.policy : { ...reservation.policy, pairs };
    const { booking, moved } = this.router.admit(
      request,
      readAdmissionPolicy("policy", given, nodes, () => frequentPairs(this.bookings.values())),
    );
    const movedIds = moved.map((each) => this.ids.get(each) ?? "");
    for (const [at, id] of movedIds.entries()) {
      const before = this.reservations.get(id);
      if (before) this.reservations.set(id, this.note(this.placed(before, moved[at])));
    }
    if (booking)
      this.hold(
        reservation.id,
        this.note({ ...this.placed(reservation, booking), ...(isNew && { moved: movedIds }) }),
        booking,
      );
    return booking !== undefined;
  }

  release(id: string): void {
    const held = this.bookings.has(id);
    this.hold(id, undefined, undefined);
    this.changes.set(id, undefined);
    const waiting = held ? [...this.broken].flatMap((each) => this.reservations.get(each) ?? []) : [];
    for (const reservation of waiting.sort(byAge).slice(0, RETRIES)) this.reroute(reservation);
  }

  private keep(reservation: Reservation, onSameLinks: boolean): boolean {
    const [request, list] = [this.requestOf(reservation), this.listOf(reservation)];
    const placement =
      !reservation.broken && request && list && this.router.placementOf(request, list, isLsp(reservation));
    if (!placement || !this.router.ledger.fits(placement, reservation.bandwidthMbps)) return false;
    const booking = { ...request, placement, isLsp: isLsp(reservation) };
    const placed = this.placed(reservation, booking);
    if (onSameLinks && !isDeepStrictEqual(placed.links, reservation.links)) return false;
    const isSame = JSON.stringify(sketchOf(placed)) === JSON.stringify(sketchOf(reservation));
    this.book(isSame ? reservation : this.note(placed), booking);
    return true;
  }

  private reroute(reservation: Reservation): void {
    if (this.reserve(reservation, false)) return;
    this.hold(
      reservation.id,
      reservation.broken ? reservation : this.note({ ...reservation, broken: true, segments: [], links: [] }),
      undefined,
    );
  }

  private book(reservation: Reservation, booking: Booking): void {
    this.hold(reservation.id, reservation, booking);
    this.router.ledger.add(booking);
  }

  /** Frees what the id held before. The new booking's load is the caller's business. */
  private hold(id: string, reservation: Reservation | undefined, booking: Booking | undefined): void {
    const before = this.bookings.get(id);
    if (before && this.ids.delete(before)) this.router.ledger.remove(before);
    for (const collection of [this.reservations, this.bookings, this.broken]) collection.delete(id);
    if (reservation) this.reservations.set(id, reservation);
    if (reservation?.broken) this.broken.add(id);
    if (booking) this.ids.set(booking, id);
    if (booking) this.bookings.set(id, booking);
  }

  private note(reservation: Reservation): Reservation {
    this.changes.delete(reservation.id);
    this.changes.set(reservation.id, reservation);
    return reservation;
  }

  private placed(
    reservation: Reservation,
    { source, placement }: { source: number; placement: Placement },
  ): Reservation {
    const links = placement.links.map((link, at) => ({
      link: this.network.links.names[link],
      share: placement.shares[at],
    }));
    links.sort((a, b) => (a.link < b.link ? -1 : 1));
    return { ...reservation, broken: false, segments: writeList(this.network, source, placement.segments, []), links };
  }

  /** Undefined once an end has left the network. */
  private requestOf({ from, to, bandwidthMbps, maxDelayUs = Infinity }: Reservation): Request | undefined {
    const [source, destination] = [from, to].map((name) => this.network.nodes.find(name));
    return source === undefined || destination === undefined
      ? undefined
      : { source, destination, bandwidthMbps, maxDelayUs };
  }

  private listOf({ segments }: Reservation): SegmentList | undefined {
    const { nodes, links } = this.network;
    const list = segments.map(({ node, link = "" }) => {
      const found = node ? nodes.find(node) : links.find(link);
      return node || found === undefined ? found : adjacencySegment(found);
    });
    return list.every((segment) => segment !== undefined) ? list : undefined;
  }
}

export function byAge(a: Reservation, b: Reservation): number {
  return a.createdSequence - b.createdSequence;
}

function isLsp({ policy }: Reservation): boolean {
  return (policy?.algorithm ?? 0) > AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR;
}

function sketchOf({ segments, links }: Reservation): unknown {
  return [segments.map(({ label }) => label), links];
}
