import type { Reservation } from "#api";
import type { SteeredTraffic } from "#queries/optimize";
import type { BandwidthLedger } from "#routing";

/**
 * Keeps the traffic of the installed plan and of operators' policies in a ledger, as its background load. A reservation
 * that is one of those demands carries it, so the demand then leaves the background.
 */
export class SteeredLoad {
  private readonly ledger: BandwidthLedger;
  private traffic: SteeredTraffic | undefined;
  /** By reservation id, then by link: what was added to the background to take its demand off. */
  private readonly corrections = new Map<string, ReadonlyMap<number, number>>();

  constructor(ledger: BandwidthLedger) {
    this.ledger = ledger;
  }

  /** Starts over, as if no reservation carried a demand. */
  reset(traffic: SteeredTraffic | undefined): void {
    this.traffic = traffic;
    this.corrections.clear();
    if (traffic) this.ledger.backgroundMbps.set(traffic.loadMbps);
    else this.ledger.backgroundMbps.fill(0);
  }

  /** Takes the reservation's demand off its links. Returns the room that the reservation needs: the greater rate. */
  takeOver(reservation: Reservation, source: number): number {
    const { id, bandwidthMbps } = reservation;
    const { backgroundMbps, graph } = this.ledger;
    this.giveBack(id);
    const correction = this.traffic?.correctionFor({ ...reservation, broken: false, links: [] });
    if (!correction?.size) return bandwidthMbps;
    this.corrections.set(id, correction);
    // A demand's rate is its net flow out of the head-end.
    let demandMbps = 0;
    for (const [link, mbps] of correction) {
      backgroundMbps[link] += mbps;
      if (graph.from[link] === source) demandMbps -= mbps;
      if (graph.to[link] === source) demandMbps += mbps;
    }
    return Math.max(bandwidthMbps, demandMbps);
  }

  /** Puts the reservation's demand, if it has one, back on its own links. */
  giveBack(id: string): void {
    for (const [link, mbps] of this.corrections.get(id) ?? []) this.ledger.backgroundMbps[link] -= mbps;
    this.corrections.delete(id);
  }
}
