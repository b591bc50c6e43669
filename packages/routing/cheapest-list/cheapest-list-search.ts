import type { SegmentList } from "#network";
import type { AllowedSegments } from "../allowed-segments.js";
import { PRICE_TIE } from "../priced-segments.js";
import { SegmentDelays } from "../segment-delays.js";
import { LabelSearch } from "./label-search.js";
import type { ListQuery, SegmentPrices } from "./list-query.js";
import { TwoSegmentScan } from "./two-segment-scan.js";

/**
 * Finds the cheapest allowed segment list, subject also to a delay bound, one demand's own rules and a test of each
 * segment. Without those, `PricedSegments` does the same for many pairs at once, and is faster.
 *
 * This is the min-cost SR-path computation of Q-SR (section VI, Algorithm 4), with the constraints added and the
 * layers of the auxiliary graph left implicit. Of `PricedSegments` it reads the last `reprice`, of any depth.
 */
export class CheapestListSearch {
  private readonly allowed: AllowedSegments;
  private readonly prices: SegmentPrices;
  private readonly scan: TwoSegmentScan;
  private readonly labels: LabelSearch;
  private builtDelays: SegmentDelays | undefined;
  private usedLabels = false;
  /** The last run's result, if that is an IGP path which no policy could follow. */
  private igpList: SegmentList | undefined;

  /** Pass `delays` if they are at hand. Otherwise they are built for the first query with a delay bound. */
  constructor(allowed: AllowedSegments, prices: SegmentPrices, delays?: SegmentDelays) {
    this.allowed = allowed;
    this.prices = prices;
    this.scan = new TwoSegmentScan(allowed, prices);
    this.labels = new LabelSearch(allowed, prices);
    this.builtDelays = delays;
  }

  get delays(): SegmentDelays {
    this.builtDelays ??= new SegmentDelays(this.allowed.table);
    return this.builtDelays;
  }

  /** False if the last run gave up at `maxLabels`, so that a cheaper list may exist. */
  get isExact(): boolean {
    return !this.usedLabels || this.labels.isExact;
  }

  /** The effort of the last run, beyond the O(n) that any takes. Each label costs up to O(n). */
  get labelsVisited(): number {
    return this.usedLabels ? this.labels.labelsVisited : 0;
  }

  /** Returns the least price per Mbit/s, or Infinity if no list meets the constraints. */
  run(query: ListQuery): number {
    const delays = query.maxDelayUs === Infinity ? undefined : this.delays;
    const depth = Math.min(query.maxSegments, this.allowed.depth(query.source, query.destination));
    this.usedLabels = depth > 2;
    this.igpList = undefined;
    const price = this.usedLabels ? this.labels.run(query, depth, delays) : this.scan.run(query, depth, delays);
    if (depth > 0 && this.allowed.allowsSegment(query.source, query.destination)) return price;
    const igpPrice = this.igpPrice(query, delays);
    if (igpPrice < Infinity && igpPrice <= PRICE_TIE * price) this.igpList = [query.destination];
    return Math.min(price, igpPrice);
  }

  /** The list that the last run found. Of lists whose prices differ only by rounding, it is the shortest. */
  list(): SegmentList | undefined {
    return this.igpList ?? (this.usedLabels ? this.labels.list() : this.scan.list());
  }

  private igpPrice(query: ListQuery, delays: SegmentDelays | undefined): number {
    const { source, destination } = query;
    if (query.maxSegments === 0 || (delays && !(delays.ofSegment(source, destination) <= query.maxDelayUs)))
      return Infinity;
    const isAllowed =
      this.allowed.allowsIgpPath(source, destination, query) && (query.allows?.(source, destination) ?? true);
    return isAllowed ? this.prices.ofSegment(source, destination) : Infinity;
  }
}
