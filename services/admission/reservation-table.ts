import { isDeepStrictEqual } from "node:util";
import type { AdmissionPolicy, Reservation } from "#api";
import { isAdjacency, type Network, numberSegments } from "#network";
import { AdmissionRouter, type AdmissionSettings, frequentPairs, readAdmissionPolicy } from "#queries/admission";
import type { SteeredTraffic } from "#queries/optimize";
import { type Allocation, type BandwidthRequest, type Placement, routerLimits } from "#routing";
import { isLsp, RequestReader, routeOf, storedPlacementOf, withRoute } from "./reservation-codec.js";
import { SteeredLoad } from "./steered-load.js";

/** The most broken reservations that are tried again after one release, or one change of the steered traffic. */
const MAX_RETRIES = 100;

/**
 * A network's reservations in memory, placed on the links of one revision. A reservation is broken if a change of the
 * network left it without a route; it then holds no bandwidth.
 */
export class ReservationTable {
  readonly network: Network;
  /** By id. */
  readonly reservations = new Map<string, Reservation>();
  /**
   * The rows that are not stored yet, by id; undefined stands for a release. They are in the order in which routers
   * can apply them without overloading a link.
   */
  readonly pendingChanges = new Map<string, Reservation | undefined>();
  private readonly router: AdmissionRouter;
  private readonly reader: RequestReader;
  private readonly steered: SteeredLoad;
  /** Whether the steered traffic has changed since the broken reservations were last tried. */
  private hasNewTraffic = false;
  /** An allocation has the rate of its reservation, or that of the demand it carries if that is greater. */
  private readonly allocationById = new Map<string, Allocation>();
  private readonly idByAllocation = new Map<Allocation, string>();
  private readonly brokenIds = new Set<string>();

  constructor(network: Network) {
    this.network = network;
    this.router = new AdmissionRouter(network.graph, routerLimits(network));
    this.steered = new SteeredLoad(this.router.ledger);
    this.reader = new RequestReader(network);
  }

  /** By link. */
  reservedMbps(): Float64Array {
    const reservedMbps = this.router.ledger.loadMbps.slice();
    for (const [id, { bandwidthMbps, placement }] of this.allocationById) {
      const excessMbps = bandwidthMbps - (this.reservations.get(id)?.bandwidthMbps ?? 0);
      if (excessMbps > 0)
        for (const [at, link] of placement.links.entries()) reservedMbps[link] -= placement.shares[at] * excessMbps;
    }
    return reservedMbps;
  }

  get brokenCount(): number {
    return this.brokenIds.size;
  }

  /**
   * Fills an empty table with reservations that were stored for any revision. Where bandwidth is short, those that
   * need the least change get it first, and among these the oldest.
   *
   * Steered traffic displaces no reservation. Only those that need a new route must find room beside it, and
   * `countTraffic` is called before they do.
   */
  async reconcile(stored: Iterable<Reservation>, countTraffic: () => Promise<void>): Promise<void> {
    const notOnSameLinks: Reservation[] = [];
    for (const reservation of [...stored].sort(oldestFirst)) {
      const kept = this.placeOnOwnLinks(reservation);
      if (kept) this.keep(reservation, kept);
      else notOnSameLinks.push(reservation);
    }

    // A node segment follows the IGP, so the same list may now cross other links. That is no explicit route.
    const withoutRoute: Reservation[] = [];
    for (const reservation of notOnSameLinks) {
      const kept = isLsp(reservation) ? undefined : this.placeOnOwnList(reservation);
      if (kept) this.keep(reservation, kept);
      else withoutRoute.push(reservation);
    }

    if (withoutRoute.length > 0) await countTraffic();
    for (const reservation of withoutRoute) this.reroute(reservation);
    this.hasNewTraffic = false;
  }

  /** Sets the traffic that new routes must leave room for. */
  setSteeredTraffic(traffic: SteeredTraffic | undefined): void {
    if (this.steered.counts(traffic)) return;
    const { ledger } = this.router;
    this.steered.reset(traffic);
    this.hasNewTraffic = true;
    for (const reservation of this.reservations.values()) {
      const before = this.allocationById.get(reservation.id);
      if (!before) continue;
      const bandwidthMbps = this.steered.takeOver(reservation);
      if (bandwidthMbps === before.bandwidthMbps) continue;
      const after = { ...before, bandwidthMbps };
      ledger.remove(before);
      ledger.add(after);
      this.idByAllocation.delete(before);
      this.idByAllocation.set(after, reservation.id);
      this.allocationById.set(reservation.id, after);
    }
  }

  /** Offers the oldest broken reservations any room that a change of the steered traffic has left. */
  retryAfterNewTraffic(): void {
    if (this.hasNewTraffic) this.retryBroken();
  }

  /** Mirrors a row that is stored for this revision, or its absence. It makes no decision, and no pending change. */
  applyStored(id: string, reservation: Reservation | undefined): void {
    if (!reservation) {
      this.remove(id);
      return;
    }
    const request = reservation.broken ? undefined : this.reader.requestOf(reservation);
    const allocation = request && {
      ...request,
      bandwidthMbps: this.steered.takeOver(reservation),
      placement: storedPlacementOf(this.network, reservation),
      isLsp: isLsp(reservation),
    };
    this.put(reservation, allocation);
    if (allocation) this.router.ledger.add(allocation);
  }

  /** Adds a new reservation if its admission policy accepts it. A rejection may still reroute others, as LFID does. */
  reserve(reservation: Reservation): void {
    const { allocation, movedIds } = this.admit(reservation, reservation.policy);
    if (!allocation) return;
    const placed = { ...withRoute(this.network, reservation, allocation), moved: movedIds };
    this.put(placed, allocation);
    this.markChanged(placed);
  }

  /** Whether the rules leave the reservation no list, however much room there is. */
  isBlocked(reservation: Reservation): boolean {
    const request = this.reader.requestOf(reservation);
    return !request || this.router.isBlocked(request, this.settingsOf(reservation.policy));
  }

  /** Ends a reservation, and offers the bandwidth that it held to the oldest broken ones. */
  release(id: string): void {
    const heldBandwidth = this.allocationById.has(id);
    this.remove(id);
    this.pendingChanges.set(id, undefined);
    if (heldBandwidth) this.retryBroken();
  }

  private retryBroken(): void {
    this.hasNewTraffic = false;
    const broken = [...this.brokenIds].flatMap((brokenId) => this.reservations.get(brokenId) ?? []);
    for (const reservation of broken.sort(oldestFirst).slice(0, MAX_RETRIES)) this.reroute(reservation);
  }

  /** The reservation on the links that it holds. An LSP may need another list for that, once the IGP's paths change. */
  private placeOnOwnLinks(reservation: Reservation): PlacedReservation | undefined {
    const onOwnList = this.placeOnOwnList(reservation);
    if (onOwnList && isDeepStrictEqual(onOwnList.placed.links, reservation.links)) return onOwnList;
    if (!isLsp(reservation)) return undefined;
    return this.place(reservation, (request) => {
      const route = routeOf(this.network, reservation, request.source);
      return route && this.router.placementOfRoute(request, route);
    });
  }

  private placeOnOwnList(reservation: Reservation): PlacedReservation | undefined {
    const list = numberSegments(this.network, reservation.segments);
    return list && this.place(reservation, (request) => this.router.placementOfList(request, list));
  }

  /** Undefined if the reservation has no such placement, or no longer fits there. */
  private place(
    reservation: Reservation,
    placementOf: (request: BandwidthRequest) => Placement | undefined,
  ): PlacedReservation | undefined {
    const request = reservation.broken ? undefined : this.reader.requestOf(reservation);
    const placement = request && placementOf(request);
    if (!placement || !this.router.ledger.fits(placement, reservation.bandwidthMbps)) return undefined;
    const allocation = { ...request, placement, isLsp: isLsp(reservation) };
    return { allocation, placed: withRoute(this.network, reservation, allocation) };
  }

  /** Adds a reservation that keeps its list or its links. Its row is written again only if routers would notice. */
  private keep(stored: Reservation, { placed, allocation }: PlacedReservation): void {
    const isChanged = forwardingKey(placed) !== forwardingKey(stored);
    this.put(isChanged ? placed : stored, allocation);
    this.router.ledger.add(allocation);
    if (isChanged) this.markChanged(placed);
  }

  /** Routes a stored reservation anew by its own admission policy, or else marks it broken. */
  private reroute(reservation: Reservation): void {
    const { nodes } = this.network;
    // MIRA's pairs were valid when the reservation was made, but their nodes may have left the network since.
    const pairs = reservation.policy?.pairs.filter(
      ({ from, to }) => nodes.find(from) !== undefined && nodes.find(to) !== undefined,
    );
    const { allocation } = this.admit(reservation, { ...reservation.policy, pairs });
    if (!allocation && reservation.broken) {
      this.put(reservation, undefined);
      return;
    }
    const changed = allocation
      ? withRoute(this.network, reservation, allocation)
      : { ...reservation, broken: true, segments: [], links: [] };
    this.put(changed, allocation);
    this.markChanged(changed);
  }

  /** Runs the admission policy, which enters its decision in the ledger, and updates the rows of the LSPs it moved. */
  private admit(
    reservation: Reservation,
    admissionPolicy: Partial<AdmissionPolicy> | undefined,
  ): { allocation: Allocation | undefined; movedIds: string[] } {
    const { network } = this;
    const request = this.reader.requestOf(reservation);
    if (!request) return { allocation: undefined, movedIds: [] };
    const settings = this.settingsOf(admissionPolicy);
    const bandwidthMbps = this.steered.takeOver(reservation);
    const inPlace = this.placeOnDemandsList(reservation, { ...request, bandwidthMbps });
    if (inPlace) this.router.ledger.add(inPlace);
    const { allocation, moved } = inPlace
      ? { allocation: inPlace, moved: [] }
      : this.router.admit({ ...request, bandwidthMbps }, settings);
    this.steered.giveBack(reservation.id);
    const movedIds = moved.map((lsp) => this.idByAllocation.get(lsp) ?? "");
    for (const [at, id] of movedIds.entries()) {
      const before = this.reservations.get(id);
      if (!before) continue;
      const after = withRoute(network, before, moved[at]);
      this.reservations.set(id, after);
      this.markChanged(after);
    }
    return { allocation, movedIds };
  }

  /** A reservation that is a demand stays where that traffic is, if it may and has room. No router must then change. */
  private placeOnDemandsList(reservation: Reservation, request: BandwidthRequest): Allocation | undefined {
    const list = this.steered.listOf(reservation);
    const { maxSegments = Infinity, noAdjacency } = reservation.policy ?? {};
    if (!list || list.length > maxSegments || (noAdjacency && list.some(isAdjacency))) return undefined;
    const placement = this.router.placementOfList(request, list);
    if (!placement || !this.router.ledger.fits(placement, request.bandwidthMbps)) return undefined;
    const allocation = { ...request, placement, isLsp: isLsp(reservation) };
    if (!allocation.isLsp) return allocation;
    const isOnePath = routeOf(this.network, withRoute(this.network, reservation, allocation), request.source);
    return isOnePath ? allocation : undefined;
  }

  private settingsOf(admissionPolicy: Partial<AdmissionPolicy> | undefined): AdmissionSettings {
    const defaultPairs = () => frequentPairs(this.allocationById.values());
    return readAdmissionPolicy("policy", admissionPolicy, this.network.nodes, defaultPairs);
  }

  /** Replaces the entry of the reservation's id. It does not add the new allocation to the ledger. */
  private put(reservation: Reservation, allocation: Allocation | undefined): void {
    const { id } = reservation;
    this.remove(id);
    this.reservations.set(id, reservation);
    if (reservation.broken) this.brokenIds.add(id);
    if (allocation) {
      this.allocationById.set(id, allocation);
      this.idByAllocation.set(allocation, id);
      this.steered.takeOver(reservation);
    }
  }

  /** Removes the id's entry, if it has one, and frees its bandwidth. */
  private remove(id: string): void {
    const allocation = this.allocationById.get(id);
    if (allocation) {
      this.router.ledger.remove(allocation);
      this.idByAllocation.delete(allocation);
      this.allocationById.delete(id);
    }
    this.steered.giveBack(id);
    this.reservations.delete(id);
    this.brokenIds.delete(id);
  }

  private markChanged(reservation: Reservation): void {
    // A Map keeps a key's first position, and a row that changes again must go last.
    this.pendingChanges.delete(reservation.id);
    this.pendingChanges.set(reservation.id, reservation);
  }
}

interface PlacedReservation {
  readonly placed: Reservation;
  readonly allocation: Allocation;
}

function oldestFirst(a: Reservation, b: Reservation): number {
  return a.createdSequence - b.createdSequence;
}

/** Equal for two versions of a reservation that have the same segments and labels, and load the same links. */
function forwardingKey({ segments, links }: Reservation): string {
  return JSON.stringify([segments.map(({ node, link, label }) => [node, link, label]), links]);
}
