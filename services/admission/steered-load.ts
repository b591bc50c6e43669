import type { Reservation } from "#api";
import type { SegmentList } from "#network";
import type { SteeredTraffic } from "#queries/optimize";
import type { BandwidthLedger } from "#routing";

/**
 * Keeps the traffic of the installed plan and of operators' policies in a ledger, as its background load. A reservation
 * that is one of those demands carries it, so the demand then leaves the background.
 */
export class SteeredLoad {
  private readonly ledger: BandwidthLedger;
  private traffic: SteeredTraffic | undefined;
  /** By reservation id, then by link: the load of its demand, which has left the background. */
  private readonly takenMbps = new Map<string, ReadonlyMap<number, number>>();

  constructor(ledger: BandwidthLedger) {
    this.ledger = ledger;
  }

  counts(traffic: SteeredTraffic | undefined): boolean {
    return traffic === this.traffic;
  }

  /** Starts over, as if no reservation carried a demand. */
  reset(traffic: SteeredTraffic | undefined): void {
    this.traffic = traffic;
    this.takenMbps.clear();
    if (traffic) this.ledger.backgroundMbps.set(traffic.loadMbps);
    else this.ledger.backgroundMbps.fill(0);
  }

  /** The list that the reservation's demand follows now, if it has one. */
  listOf(reservation: Reservation): SegmentList | undefined {
    return this.traffic?.listOf(reservation);
  }

  /** Takes the reservation's demand off its links. Returns the room that the reservation needs: the greater rate. */
  takeOver(reservation: Reservation): number {
    const { id, bandwidthMbps } = reservation;
    this.giveBack(id);
    const demand = this.traffic?.carriedBy(reservation);
    if (!demand) return bandwidthMbps;
    this.takenMbps.set(id, demand.loadMbps);
    for (const [link, mbps] of demand.loadMbps) this.ledger.backgroundMbps[link] -= mbps;
    return Math.max(bandwidthMbps, demand.bandwidthMbps);
  }

  /** Puts the reservation's demand, if it has one, back on its own links. */
  giveBack(id: string): void {
    for (const [link, mbps] of this.takenMbps.get(id) ?? []) this.ledger.backgroundMbps[link] += mbps;
    this.takenMbps.delete(id);
  }
}
