// Times the solver on one generated network, in a process of its own. Takes the node count, and prints an InProcess.
import { AreaSummary } from "#api";
import { generateAreas } from "#generate";
import { buildNetwork } from "#network";
import { toSummaryMessage } from "#queries/path";
import { Random } from "#routing";
import { preferQuickCompilation } from "#runtime";
import { AreaFronts, InterAreaGraph, internalRouters, type RouterRef, summarizeAll } from "#solvers/areas";
import { MAX_DELAY_US, MAX_SEGMENTS } from "../paths/networks.js";
import { mean, median, medianOf, timed } from "../statistics.js";

export interface InProcess {
  readonly points: number;
  readonly allFrontsMs: number;
  /** From a border router, and from an access router. */
  readonly queryMs: readonly number[];
  readonly summaryBytes: number;
}

const BOUNDS = { maxSegments: MAX_SEGMENTS, maxDelayUs: MAX_DELAY_US, maxCost: Infinity };
const WARM_UP_ROUNDS = 3;
const ROUNDS = 9;
const QUERIES = 200;

function finish<Result>(steps: Generator<void, Result>): Result {
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}

// As in a server that also runs the path service.
preferQuickCompilation();
const { backbone, summaries, areas } = finish(
  summarizeAll(buildNetwork(generateAreas({ nodeCount: Number(process.argv[2]), seed: 1 }))),
);
const interArea = new InterAreaGraph(backbone, summaries);
const stubs = [...interArea.stubs.values()];
const search = (source: RouterRef, destination?: RouterRef) =>
  finish(
    AreaFronts.search(interArea, {
      source,
      sourceArea: source.stub && areas.get(source.stub.summary.area),
      destination,
      bounds: BOUNDS,
    }),
  );

// BEST2COP's C program starts from the last area's first ABR.
const border = { stub: undefined, node: stubs[stubs.length - 1].abrs[0] };
function countAllPoints(): number {
  const fronts = search(border);
  return stubs.reduce(
    (sum, stub) => sum + fronts.inStub(stub, internalRouters(stub.summary)).table.cost.length,
    fronts.inBackbone().table.cost.length,
  );
}

const random = new Random(1);
const anyAccess = () => {
  const stub = stubs[random.below(stubs.length)];
  return { stub, node: stub.summary.component.length - 1 - random.below(30) };
};
const anyBorder = () => ({ stub: undefined, node: anyAccess().stub.abrs[0] });
function timeQueries(draw: () => RouterRef): number {
  const pairs = Array.from({ length: QUERIES }, () => [draw(), anyAccess()] as const);
  return median(pairs.map(([source, to]) => timed(() => search(source, to).inStub(to.stub, [to.node])).ms));
}

// The measures alternate, so that all see the same load on the machine. The first rounds warm up the JIT and the
// caches.
const rounds = Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, () => ({
  all: timed(countAllPoints),
  queryMs: [anyBorder, anyAccess].map(timeQueries),
})).slice(WARM_UP_ROUNDS);

const summaryBytes = mean(summaries.map((summary) => AreaSummary.encode(toSummaryMessage(summary)).finish().length));
console.log(
  JSON.stringify({
    points: rounds[0].all.result,
    allFrontsMs: medianOf(rounds, ({ all }) => all.ms),
    queryMs: [0, 1].map((kind) => medianOf(rounds, ({ queryMs }) => queryMs[kind])),
    summaryBytes,
  } satisfies InProcess),
);
