import type { SegmentList } from "#network";
import type { ForwardingTable } from "../forwarding-table.js";
import type { PricedSegments } from "../priced-segments.js";
import { SegmentDelays } from "../segment-delays.js";
import { LabelSearch } from "./label-search.js";
import type { ListQuery } from "./list-query.js";
import { TwoSegmentScan } from "./two-segment-scan.js";

/**
 * Finds the cheapest segment list under link prices, subject to a delay bound, a set of waypoints and a test of each
 * segment. Without those constraints, `PricedSegments` does the same for many pairs at once, and is faster.
 *
 * This is the min-cost SR-path computation of Q-SR (section VI, Algorithm 4), with the constraints added and the
 * layers of the auxiliary graph left implicit. It reads the prices of the last `reprice`, of any depth.
 */
export class CheapestListSearch {
  private readonly table: ForwardingTable;
  private readonly scan: TwoSegmentScan;
  private readonly labels: LabelSearch;
  private builtDelays: SegmentDelays | undefined;
  private usedLabels = false;

  /** Pass `delays` if they are at hand. Otherwise they are built for the first query with a delay bound. */
  constructor(table: ForwardingTable, prices: PricedSegments, delays?: SegmentDelays) {
    this.table = table;
    this.scan = new TwoSegmentScan(table, prices);
    this.labels = new LabelSearch(table, prices);
    this.builtDelays = delays;
  }

  get delays(): SegmentDelays {
    this.builtDelays ??= new SegmentDelays(this.table);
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
    this.usedLabels = query.maxSegments > 2;
    return this.usedLabels ? this.labels.run(query, delays) : this.scan.run(query, delays);
  }

  /** The list that the last run found. Of lists whose prices differ only by rounding, it is the shortest. */
  list(): SegmentList | undefined {
    return this.usedLabels ? this.labels.list() : this.scan.list();
  }
}
