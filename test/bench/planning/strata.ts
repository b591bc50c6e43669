import { ok } from "node:assert";
import type { Graph, Traffic } from "#network";
import { ForwardingTable, linksEntering, replayLoads, ShortestPaths } from "#routing";
import { OBJECTIVES, type ObjectiveName, type StrataSolution, StratumRouter, solveStrata } from "#strata";
import { firstMatrices } from "../dataset.js";
import { load } from "../minmax/trial.js";
import { atLeast, atMost, fineMilliseconds, milliseconds, percent, times } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { median, medianOf, shareOf, timed } from "../statistics.js";
import { hostFor } from "./host.js";

const SETTINGS = { count: 20, maxMetric: 2 ** 24 - 2, gap: 0.005, seed: 0 };
const NAMES = Object.keys(OBJECTIVES) as ObjectiveName[];

function replay(graph: Graph, traffic: Traffic, { metrics, loadMbps }: StrataSolution): void {
  const lists = Array.from(traffic.destination, (node) => [node]);
  const left = loadMbps.slice();
  for (const metric of new Set(metrics)) {
    const share = metrics.filter((each) => each === metric).length / metrics.length;
    const loads = replayLoads(new ForwardingTable({ ...graph, cost: Int32Array.from(metric) }), traffic, lists);
    for (const link of left.keys()) left[link] -= share * loads[link];
  }
  ok(
    left.every((mbps, link) => Math.abs(mbps) <= 1e-9 * graph.capacityMbps[link]),
    "the metrics give other loads",
  );
}

/** Both with the same metrics, taken in turns so that both see the same machine. */
function timeOneStratum(graph: Graph, traffic: Traffic): { stratumMs: number; allPairsMs: number } {
  const [metric] = solveStrata(
    graph,
    traffic,
    { ...SETTINGS, objective: "mean-delay", refine: false, gap: 1 },
    hostFor(1_000),
  ).metrics.slice(-1);
  const router = new StratumRouter(graph, traffic);
  const paths = new ShortestPaths(linksEntering(graph), graph.from, metric);
  const allPairs = () => {
    for (let node = 0; node < graph.nodeCount; node++) paths.run(node);
  };
  const runs = Array.from({ length: 60 }, () => [timed(() => router.loadsBy(metric)).ms, timed(allPairs).ms]);
  return { stratumMs: medianOf(runs, ([ms]) => ms), allPairsMs: medianOf(runs, ([, ms]) => ms) };
}

export const strata: Section = {
  name: "strata",
  title: "Strata",
  async run({ data, audit, progress, slow }) {
    const runs: { objective: ObjectiveName; refine: boolean; gap: number; ms: number }[] = [];
    for (const instance of data.zoo.flatMap((series) => (slow ? series : series.slice(0, 1)))) {
      const [
        {
          network: { graph },
          demands: { traffic },
        },
      ] = [await load(instance)];
      for (const objective of NAMES) {
        const [refined, plain] = [true, false].map((refine) =>
          timed(() =>
            solveStrata(
              graph,
              traffic,
              { ...SETTINGS, objective, refine, gap: refine ? SETTINGS.gap : 1e9 },
              hostFor(10_000),
            ),
          ),
        );
        audit.check(`${instance.network}, ${objective}`, () => replay(graph, traffic, refined.result));
        for (const { result, ms } of [refined, plain])
          runs.push({
            objective,
            refine: result === refined.result,
            gap: result.objective / refined.result.lowerBound - 1,
            ms,
          });
        progress(
          `${instance.network} ${objective}: gap ${percent(runs[runs.length - 2].gap)}, ${milliseconds(refined.ms)}`,
        );
      }
    }
    if (runs.length === 0) return NO_NETWORKS;
    const costs = [];
    for (const instance of firstMatrices(data, ["Interoute", "UsCarrier", "Cogentco", "rf1239"])) {
      const { network, demands } = await load(instance);
      costs.push({ name: instance.network, ...timeOneStratum(network.graph, demands.traffic) });
    }
    const of = (objective: ObjectiveName, refine: boolean) =>
      runs.filter((run) => run.objective === objective && run.refine === refine);
    const close = (objective: ObjectiveName, refine: boolean) =>
      shareOf(of(objective, refine), ({ gap }) => gap <= 0.005);
    return {
      measures: [
        ...NAMES.map((name) => atLeast(`Strata, ${name}: within 0.5% of the bound`, close(name, true), 0.95, percent)),
        ...costs.map(({ name, stratumMs, allPairsMs }) =>
          atMost(`${name}: one stratum over all-pairs shortest paths`, stratumMs / allPairsMs, 1.5, times),
        ),
      ],
      tables: [
        {
          header: [
            "Objective",
            "Within 0.5%, refined",
            "Not refined",
            "Median gap, not refined",
            "Median time, refined",
            "Longest",
          ],
          rows: NAMES.map((name) => {
            const timesMs = of(name, true).map(({ ms }) => ms);
            return [
              name,
              percent(close(name, true)),
              percent(close(name, false)),
              percent(medianOf(of(name, false), ({ gap }) => gap)),
              milliseconds(median(timesMs)),
              milliseconds(Math.max(...timesMs)),
            ];
          }),
        },
        {
          header: ["Network", "One stratum", "All-pairs shortest paths"],
          rows: costs.map(({ name, stratumMs, allPairsMs }) => [
            name,
            fineMilliseconds(stratumMs),
            fineMilliseconds(allPairsMs),
          ]),
        },
      ],
    };
  },
};
