import type { Reservation } from "#api";
import { Evaluation } from "#evaluate";
import type { SegmentList } from "#network";
import { routerLimits } from "#routing";
import type { Sources } from "../sources.js";
import { type FixedLoad, listsOf } from "./fixed-load.js";
import { demandOf } from "./reservations.js";

/**
 * The demands that reservations must leave room for. Once a plan is installed, that is all of them, since the plan
 * counts on those that it leaves on the IGP too. Until then a demand set may be only a forecast, or the very requests
 * that are to be admitted, so it is only those that operators' policies steer.
 */
export class SteeredTraffic {
  /** By link, as if no demand had a reservation. */
  readonly loadMbps: Float64Array;
  private readonly sources: Sources;
  /** By demand: its bandwidth if it counts, and otherwise 0. */
  private readonly countedMbps: Float64Array;
  private readonly evaluation: Evaluation;

  /** `plan` is undefined while none is installed. */
  constructor(
    sources: Sources,
    { pins, colors }: Pick<FixedLoad, "pins" | "colors">,
    plan: ReadonlyMap<number, SegmentList> | undefined,
  ) {
    const { network, demands } = sources;
    this.sources = sources;
    this.countedMbps = demands.traffic.bandwidthMbps.map((mbps, demand) => (plan || pins.has(demand) ? mbps : 0));
    const traffic = { ...demands.traffic, bandwidthMbps: this.countedMbps };
    const conditions = { ...routerLimits(network), colors, pinned: listsOf(pins) };
    this.evaluation = new Evaluation(network.graph, traffic, plan ?? new Map(), undefined, conditions);
    this.loadMbps = this.evaluation.loadMbps;
  }

  /** The counted demand that a reservation stands for, with its part of `loadMbps` by link. Most reservations have none. */
  carriedBy(reservation: Reservation): { bandwidthMbps: number; loadMbps: ReadonlyMap<number, number> } | undefined {
    const demand = demandOf(this.sources, reservation);
    if (demand === undefined || this.countedMbps[demand] === 0) return undefined;
    return { bandwidthMbps: this.countedMbps[demand], loadMbps: new Map(this.evaluation.linksOf(demand)) };
  }

  /** The list that the reservation's counted demand follows now. */
  listOf(reservation: Reservation): SegmentList | undefined {
    const demand = demandOf(this.sources, reservation);
    if (demand === undefined || this.countedMbps[demand] === 0) return undefined;
    return this.evaluation.routes.get(demand) ?? [this.sources.demands.traffic.destination[demand]];
  }
}
