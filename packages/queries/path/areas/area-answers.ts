import type { Call, Timing } from "#api";
import { adjacencySid, NO_SID, prefixSid, SrteError } from "#network";
import { Pacer } from "#runtime";
import {
  AreaFronts,
  innerNodes,
  NO_LINK,
  type Place,
  type Region,
  type RegionFronts,
  type Step,
  type Stub,
} from "#solvers/areas";
import { type Bounds, bestLabel, cutsForBindings, depthWithBindings, MAX_DEPTH, NO_LABEL } from "#solvers/dclc";
import { type Answers, answerPair, type HeadEnd, isFull, noAnswers } from "../answers.js";
import type { Query, Question } from "../request.js";
import { withBindings } from "../segments.js";
import type { AreaScene } from "./multi-area-network.js";

interface Ask {
  readonly query: Query;
  readonly bounds: Bounds;
  /** In runs of one area. */
  readonly destinations: readonly Run[];
}

interface Run {
  readonly stub: Stub | undefined;
  readonly nodes: readonly number[];
}

/** The queries of each head-end, in order of first mention. */
export function queriesBySource(
  scene: AreaScene,
  { queries }: Question,
): Map<string, { source: Place; queries: Query[] }> {
  const bySource = new Map<string, { source: Place; queries: Query[] }>();
  for (const query of queries) {
    for (const [at, name] of (query.from.length > 0 ? query.from : scene.names()).entries()) {
      const known = bySource.get(name) ?? { source: scene.locate(query.field("from", at), name), queries: [] };
      if (known.queries.at(-1) !== query) known.queries.push(query);
      bySource.set(name, known);
    }
    for (const [at, name] of query.to.entries()) scene.locate(query.field("to", at), name);
  }
  return bySource;
}

/** Answers on the calling thread, which it shares with other calls in slices of a few milliseconds. */
export class AreaAnswers {
  readonly timing: Timing = { prepareMs: 0, solveMs: 0 };
  private readonly scene: AreaScene;
  private readonly maxBindings: number;
  private readonly pacer: Pacer;
  private part = noAnswers();

  constructor(scene: AreaScene, { options }: Question, call: Call) {
    this.scene = scene;
    this.maxBindings = options.maxBindings;
    this.pacer = new Pacer(call);
  }

  /** Yields only full parts. */
  async *from(source: Place, queries: readonly Query[]): AsyncIterable<Answers> {
    const asks = queries.map((query) => this.askOf(source, query));
    const loosest = (bound: keyof Bounds) => asks.reduce((most, { bounds }) => Math.max(most, bounds[bound]), 0);
    const [run, ...more] = asks.flatMap(({ destinations }) => destinations);
    const destination =
      more.length === 0 && run?.nodes.length === 1 ? { stub: run.stub, node: run.nodes[0] } : undefined;
    const fronts = await this.search(source, destination, {
      maxSegments: loosest("maxSegments"),
      maxDelayUs: loosest("maxDelayUs"),
      maxCost: loosest("maxCost"),
    });
    let deepest: AreaFronts | undefined;
    for (const { query, bounds, destinations } of asks) {
      for (const run of destinations) {
        const found = this.frontsIn(fronts, run);
        const isWhole = run.nodes.every((node) => bestLabel(found.table, node, bounds, "cost") !== NO_LABEL);
        if (!isWhole) deepest ??= await this.searchFurther(source, destination, fronts);
        const further = !isWhole && deepest ? this.frontsIn(deepest, run) : found;
        const headEnd = this.headEndOf(source, run, found, further, deepest !== fronts);
        for (const node of run.nodes) {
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

  private askOf(source: Place, query: Query): Ask {
    const { maxSegments, maxDelayUs, maxCost } = query.goal;
    const atHeadEnd = Math.min(maxSegments, this.regionOf(source.stub).maxSegments[source.node]);
    const bounds = { maxSegments: depthWithBindings(atHeadEnd, maxSegments, this.maxBindings), maxDelayUs, maxCost };
    return { query, bounds, destinations: query.to.length > 0 ? this.named(query.to) : this.allBut(source) };
  }

  private named(names: readonly string[]): Run[] {
    const runs: { stub: Stub | undefined; nodes: number[] }[] = [];
    for (const name of new Set(names)) {
      const { stub, node } = this.scene.locate("to", name);
      if (runs.length > 0 && runs[runs.length - 1].stub === stub) runs[runs.length - 1].nodes.push(node);
      else runs.push({ stub, nodes: [node] });
    }
    return runs;
  }

  private allBut(source: Place): Run[] {
    const { atlas, parts } = this.scene;
    const { names } = atlas.backbone.region.nodes;
    const unsure = new Set([...parts.unavailable.values()].flat());
    const runs = [
      { stub: undefined, nodes: [...names.keys()].filter((node) => !unsure.has(names[node])) },
      ...Array.from(atlas.stubs.values(), (stub) => ({ stub, nodes: innerNodes(stub.summary) })),
    ];
    return runs.map((run) =>
      run.stub === source.stub ? { ...run, nodes: run.nodes.filter((node) => node !== source.node) } : run,
    );
  }

  private async search(source: Place, destination: Place | undefined, bounds: Bounds): Promise<AreaFronts> {
    const { atlas, parts } = this.scene;
    const home = source.stub && parts.homes.get(source.stub.summary.area);
    const { result, busyMs } = await this.pacer.run(AreaFronts.search(atlas, { source, home, destination, bounds }));
    this.timing.solveMs += busyMs;
    return result;
  }

  /** Without bounds, to explain a pair without a path. That is a courtesy, so it may fall back on what is known. */
  private searchFurther(source: Place, destination: Place | undefined, known: AreaFronts): Promise<AreaFronts> {
    const maxSegments = this.scene.parts.summaries.reduce(
      (least, { depthLimit }) => Math.min(least, depthLimit),
      MAX_DEPTH,
    );
    return this.search(source, destination, { maxSegments, maxDelayUs: Infinity, maxCost: Infinity }).catch((caught) =>
      SrteError.from(caught).code === "RESOURCE_EXHAUSTED" ? known : Promise.reject(caught),
    );
  }

  private frontsIn(fronts: AreaFronts, { stub, nodes }: Run): RegionFronts {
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
    source: Place,
    { stub }: Run,
    found: RegionFronts,
    further: RegionFronts,
    isUnbounded: boolean,
  ): HeadEnd {
    const start = { region: this.regionOf(source.stub), node: source.node, link: NO_LINK };
    const { names } = this.regionOf(stub).nodes;
    const obstacle = () => (!isUnbounded ? "bounds" : this.scene.isConstrained ? "constraints" : "unreachable");
    return {
      name: nameOf(start),
      table: found.table,
      grainUs: 0,
      hasDelays: this.scene.withoutDelay === undefined,
      nameOf: (node) => names[node],
      write: (label, { goal }) => {
        const steps = found.stepsOf(label);
        const readers = [start, ...steps];
        const room = () =>
          steps.map((_, at) => Math.min(goal.maxSegments, readers[at].region.maxSegments[readers[at].node]));
        const cuts = this.maxBindings > 0 ? cutsForBindings(room(), this.maxBindings) : [];
        const segments = steps.map((step, at) => writeStep(readers[at], step));
        return cuts && { segments: withBindings(segments, cuts, (at) => nameOf(readers[at])), links: [] };
      },
      outlook: () => ({ table: further.table, obstacle }),
    };
  }

  private regionOf(stub: Stub | undefined): Region {
    return (stub?.summary ?? this.scene.atlas.backbone).region;
  }
}

function nameOf({ region, node }: Step): string {
  return region.nodes.names[node];
}

function writeStep(reader: Step, step: Step) {
  const { region, node, link } = step;
  if (link === NO_LINK) {
    const sid = reader.region.sids && prefixSid(reader.region.sids, reader.node, region.sids?.index[node] ?? NO_SID);
    return { node: nameOf(step), label: sid?.label };
  }
  const sid = region.sids && adjacencySid(region.sids, link);
  return { link: region.linkNames[link], label: sid?.label };
}
