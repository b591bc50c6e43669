import { deepStrictEqual } from "node:assert";
import { layOutSrGraph, SrGraph } from "#routing";
import { preferQuickCompilation } from "#runtime";
import { FrontSolver, type Fronts, frontLabels } from "#solvers/dclc";
import { runSrte } from "../processes.js";
import { atLeast, fineMilliseconds, type Measure, milliseconds, notMeasured, times, whole } from "../report.js";
import type { Context, Section } from "../section.js";
import { geometricMean, mean, median, spread, timed } from "../statistics.js";
import { runBest2cop } from "./best2cop.js";
import { MAX_DELAY_US, MAX_SEGMENTS, type PathNetwork, pathNetworks } from "./networks.js";
import { plainFronts, wholeSrGraph } from "./plain.js";

const HEADER = [
  "Network",
  "Points",
  "C program",
  "Plain",
  "srte",
  "Against the C program",
  "Against plain",
  "SR graph, C program / srte",
];
const BOUNDS = { maxSegments: MAX_SEGMENTS, maxDelayUs: MAX_DELAY_US, maxCost: Infinity };
const SOURCES = 5;
const REPEATS = 7;
const WARM_UP_MS = 500;

export const fronts: Section = {
  name: "fronts",
  title: "All fronts from one source",
  async run(context) {
    // As the path service does.
    preferQuickCompilation();
    const rows: string[][] = [];
    const measures: Measure[] = [];
    const ratios: number[] = [];
    const judged = (measure: Measure) => (context.best2cop ? measure : notMeasured(measure, "needs --best2cop"));
    for await (const given of pathNetworks(context, [
      "rf1239",
      "uniform1000",
      "uniform2000",
      "zipf1000",
      "layers3220",
    ])) {
      const sources = spread([...given.network.nodes.names.keys()], SOURCES);
      const ours = measureOurs(context, given, sources);
      const peer = [];
      for (const source of sources) if (context.best2cop) peer.push(await runBest2cop(context.best2cop, given, source));
      const peerMs = mean(peer.map(({ searchMs }) => searchMs));
      ratios.push(peerMs / ours.searchMs);
      measures.push(
        judged(atLeast(`${given.name}: all fronts, against the C program`, peerMs / ours.searchMs, 10, times)),
      );
      rows.push([
        given.name,
        whole(ours.points),
        ...[peerMs, ours.plainMs, ours.searchMs].map(fineMilliseconds),
        ...[peerMs, ours.plainMs].map((ms) => times(ms / ours.searchMs)),
        [median(peer.map(({ graphMs }) => graphMs)), ours.graphMs].map(milliseconds).join(" / "),
      ]);
      checkByReference(context, given);
    }
    measures.push(
      judged(atLeast("All fronts, against the C program: geometric mean", geometricMean(ratios), 25, times)),
    );
    return { measures, tables: [{ header: HEADER, rows }] };
  },
};

function measureOurs({ audit }: Context, { name, network }: PathNetwork, sources: readonly number[]) {
  const graph = new SrGraph(layOutSrGraph(network.graph, {}, { maxBytes: 2 ** 30, shared: true }));
  const { ms: graphMs } = timed(() => network.nodes.names.map((_, row) => graph.prepare(row)));
  const solver = new FrontSolver(graph);
  const solve = (source: number) => timed(() => solver.solve({ source, ...BOUNDS }));
  for (const until = performance.now() + WARM_UP_MS; performance.now() < until; ) sources.map(solve);
  const rounds = Array.from({ length: REPEATS }, () => sources.map(solve));
  const edges = wholeSrGraph(graph);
  const plain = sources.map((source) => timed(() => plainFronts(edges, source)));
  for (const [at, { result }] of rounds[0].entries()) {
    audit.check(`${name} from ${sources[at]}`, () => deepStrictEqual(pointsOf(result), plain[at].result.map(triples)));
  }
  return {
    graphMs,
    searchMs: median(rounds.map((round) => mean(round.map(({ ms }) => ms)))),
    plainMs: mean(plain.map(({ ms }) => ms)),
    points: mean(rounds[0].map(({ result }) => result.cost.length)),
  };
}

function triples(values: readonly number[]): string[] {
  return Array.from({ length: values.length / 3 }, (_, at) => values.slice(3 * at, 3 * at + 3).join()).sort();
}

function pointsOf(found: Fronts): string[][] {
  return Array.from({ length: found.first.length - 1 }, (_, node) =>
    triples(
      frontLabels(found, node, BOUNDS, "cost").flatMap((label) => [
        found.delayUs[label],
        found.cost[label],
        found.depth[label],
      ]),
    ),
  );
}

function checkByReference({ audit }: Context, { name, file, network }: PathNetwork): void {
  const { reference } = audit;
  if (!reference?.scoreFronts || network.graph.nodeCount > 1000) return;
  const [from] = network.nodes.names;
  const { stdout } = runSrte([
    "path",
    "--topology",
    file,
    "--from",
    from,
    "--front",
    "--max-delay",
    `${MAX_DELAY_US}us`,
    "--json",
  ]);
  const score = reference.scoreFronts(
    reference.readTopology(file),
    JSON.parse(stdout).paths,
    [from],
    MAX_SEGMENTS,
    MAX_DELAY_US,
  );
  audit.check(`${name} by the outside evaluator`, () =>
    deepStrictEqual([score.false, score.extra, score.missing], [0, 0, 0]),
  );
}
