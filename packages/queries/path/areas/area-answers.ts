import type { Call, Timing } from "#api";
import { adjacencySid, NO_SID, prefixSid, SrteError } from "#network";
import { Pacer } from "#runtime";
import {
  AreaFronts,
  type AreaInventory,
  type AreaSegment,
  type AttachedStub,
  type FrontsInArea,
  internalRouters,
  NO_LINK,
  type RouterRef,
} from "#solvers/areas";
import { type Bounds, bestLabel, cutsForBindings, depthWithBindings, MAX_DEPTH, NO_LABEL } from "#solvers/dclc";
import { type Answers, answerPair, type HeadEnd, isFull, noAnswers } from "../answers.js";
import { effectiveMsd } from "../msd.js";
import type { PathRequest, Query } from "../request.js";
import { withBindings } from "../segments.js";
import type { MultiAreaNetwork } from "./multi-area-network.js";

/** One query as it applies to one head-end: `bounds` are lowered to that head-end's MSD. */
interface HeadEndQuery {
  readonly query: Query;
  readonly bounds: Bounds;
  readonly destinations: readonly DestinationGroup[];
}

/** Consecutive destinations in one area. Without `stub`, that is the backbone. */
interface DestinationGroup {
  readonly stub: AttachedStub | undefined;
  readonly nodes: readonly number[];
}

/** The queries of each head-end, in order of first mention. */
export function queriesBySource(
  multiArea: MultiAreaNetwork,
  { queries }: PathRequest,
): Map<string, { source: RouterRef; queries: Query[] }> {
  const bySource = new Map<string, { source: RouterRef; queries: Query[] }>();
  for (const query of queries) {
    for (const [at, name] of (query.from.length > 0 ? query.from : multiArea.names()).entries()) {
      const known = bySource.get(name) ?? { source: multiArea.locate(query.field("from", at), name), queries: [] };
      if (known.queries.at(-1) !== query) known.queries.push(query);
      bySource.set(name, known);
    }
    for (const [at, name] of query.to.entries()) multiArea.locate(query.field("to", at), name);
  }
  return bySource;
}

/** Answers path queries from the areas' summaries. It runs on the calling thread, in slices of a few milliseconds. */
export class AreaAnswers {
  readonly timing: Timing = { prepareMs: 0, solveMs: 0 };
  private readonly multiArea: MultiAreaNetwork;
  private readonly maxBindings: number;
  private readonly pacer: Pacer;
  private part = noAnswers();

  constructor(multiArea: MultiAreaNetwork, { options }: PathRequest, call: Call) {
    this.multiArea = multiArea;
    this.maxBindings = options.maxBindings;
    this.pacer = new Pacer(call);
  }

  /** Answers one head-end's queries. It yields only full parts; `rest` has the remainder. */
  async *from(source: RouterRef, queries: readonly Query[]): AsyncIterable<Answers> {
    const headEndQueries = queries.map((query) => this.headEndQueryOf(source, query));
    const loosest = (bound: keyof Bounds) =>
      headEndQueries.reduce((most, { bounds }) => Math.max(most, bounds[bound]), 0);
    const [group, ...more] = headEndQueries.flatMap(({ destinations }) => destinations);
    const destination =
      more.length === 0 && group?.nodes.length === 1 ? { stub: group.stub, node: group.nodes[0] } : undefined;
    const fronts = await this.search(source, destination, {
      maxSegments: loosest("maxSegments"),
      maxDelayUs: loosest("maxDelayUs"),
      maxCost: loosest("maxCost"),
    });
    let unbounded: AreaFronts | undefined;
    for (const { query, bounds, destinations } of headEndQueries) {
      for (const group of destinations) {
        const found = this.frontsIn(fronts, group);
        const hasAllPaths = group.nodes.every((node) => bestLabel(found.table, node, bounds, "cost") !== NO_LABEL);
        if (!hasAllPaths) unbounded ??= await this.searchUnbounded(source, destination, fronts);
        const explaining = !hasAllPaths && unbounded ? this.frontsIn(unbounded, group) : found;
        const headEnd = this.headEndOf(source, group, found, explaining, unbounded !== fronts);
        for (const node of group.nodes) {
          if (isFull(this.part)) yield this.rest();
          answerPair(this.part, headEnd, node, query, bounds);
          if (this.pacer.isDue()) await this.pacer.pause();
        }
      }
    }
  }

  /** The answers that have not been yielded yet. */
  rest(): Answers {
    const { part } = this;
    this.part = noAnswers();
    return part;
  }

  private headEndQueryOf(source: RouterRef, query: Query): HeadEndQuery {
    const { maxSegments, maxDelayUs, maxCost } = query.goal;
    // The head-end's MSD is enforced here for summaries, as `maxDepthWithinMsd` does for the SR graph.
    const headEndMsd = effectiveMsd(this.inventoryOf(source.stub).msd[source.node], maxSegments);
    const bounds = { maxSegments: depthWithBindings(headEndMsd, maxSegments, this.maxBindings), maxDelayUs, maxCost };
    return {
      query,
      bounds,
      destinations: query.to.length > 0 ? this.groupByArea(query.to) : this.allDestinationsFrom(source),
    };
  }

  private groupByArea(names: readonly string[]): DestinationGroup[] {
    const groups: { stub: AttachedStub | undefined; nodes: number[] }[] = [];
    for (const name of new Set(names)) {
      const { stub, node } = this.multiArea.locate("to", name);
      if (groups.length > 0 && groups[groups.length - 1].stub === stub) groups[groups.length - 1].nodes.push(node);
      else groups.push({ stub, nodes: [node] });
    }
    return groups;
  }

  private allDestinationsFrom(source: RouterRef): DestinationGroup[] {
    const { interArea, parts } = this.multiArea;
    const { names } = interArea.backbone.inventory.nodes;
    const abrsWithoutSummary = new Set([...parts.unavailable.values()].flat());
    const groups = [
      { stub: undefined, nodes: [...names.keys()].filter((node) => !abrsWithoutSummary.has(names[node])) },
      ...Array.from(interArea.stubs.values(), (stub) => ({ stub, nodes: internalRouters(stub.summary) })),
    ];
    return groups.map((group) =>
      group.stub === source.stub ? { ...group, nodes: group.nodes.filter((node) => node !== source.node) } : group,
    );
  }

  private async search(source: RouterRef, destination: RouterRef | undefined, bounds: Bounds): Promise<AreaFronts> {
    const { interArea, parts } = this.multiArea;
    const sourceArea = source.stub && parts.localAreas.get(source.stub.summary.area);
    const { result, busyMs } = await this.pacer.run(
      AreaFronts.search(interArea, { source, sourceArea, destination, bounds }),
    );
    this.timing.solveMs += busyMs;
    return result;
  }

  /**
   * Searches without bounds, to explain a pair that has no path. Falls back on `known` if those fronts are too large.
   */
  private searchUnbounded(
    source: RouterRef,
    destination: RouterRef | undefined,
    known: AreaFronts,
  ): Promise<AreaFronts> {
    const maxSegments = this.multiArea.parts.summaries.reduce(
      (least, { depthLimit }) => Math.min(least, depthLimit),
      MAX_DEPTH,
    );
    return this.search(source, destination, { maxSegments, maxDelayUs: Infinity, maxCost: Infinity }).catch((caught) =>
      SrteError.from(caught).code === "RESOURCE_EXHAUSTED" ? known : Promise.reject(caught),
    );
  }

  private frontsIn(fronts: AreaFronts, { stub, nodes }: DestinationGroup): FrontsInArea {
    const startedAt = performance.now();
    const found = stub
      ? fronts.inStub(
          stub,
          nodes.toSorted((a, b) => a - b),
        )
      : fronts.inBackbone();
    this.timing.solveMs += performance.now() - startedAt;
    return found;
  }

  private headEndOf(
    source: RouterRef,
    { stub }: DestinationGroup,
    found: FrontsInArea,
    explaining: FrontsInArea,
    isUnbounded: boolean,
  ): HeadEnd {
    const start = { inventory: this.inventoryOf(source.stub), node: source.node, link: NO_LINK };
    const { names } = this.inventoryOf(stub).nodes;
    const cause = () => (isUnbounded ? "unreachable" : "bounds");
    return {
      name: nameOf(start),
      table: found.table,
      grainUs: 0,
      hasDelays: this.multiArea.withoutDelay === undefined,
      nameOf: (node) => names[node],
      write: (label, { goal }) => {
        const list = found.segmentsOf(label);
        const readers = [start, ...list];
        const msds = () =>
          list.map((_, at) => effectiveMsd(readers[at].inventory.msd[readers[at].node], goal.maxSegments));
        const cuts = this.maxBindings > 0 ? cutsForBindings(msds(), this.maxBindings) : [];
        const segments = list.map((segment, at) => writeAreaSegment(readers[at], segment));
        return cuts && { segments: withBindings(segments, cuts, (at) => nameOf(readers[at])), links: [] };
      },
      unboundedFronts: () => ({ table: explaining.table, cause }),
    };
  }

  private inventoryOf(stub: AttachedStub | undefined): AreaInventory {
    return (stub?.summary ?? this.multiArea.interArea.backbone).inventory;
  }
}

function nameOf({ inventory, node }: AreaSegment): string {
  return inventory.nodes.names[node];
}

/** `reader` is the segment before, whose end decides the MPLS label of a prefix SID. */
function writeAreaSegment(reader: AreaSegment, segment: AreaSegment) {
  const { inventory, node, link } = segment;
  if (link === NO_LINK) {
    const sid =
      reader.inventory.sids && prefixSid(reader.inventory.sids, reader.node, inventory.sids?.index[node] ?? NO_SID);
    return { node: nameOf(segment), label: sid?.label };
  }
  const sid = inventory.sids && adjacencySid(inventory.sids, link);
  return { link: inventory.linkNames[link], label: sid?.label };
}
