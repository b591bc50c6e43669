import { ok } from "node:assert";
import type { Graph, Traffic } from "#network";
import { ForwardingTable, linksEntering, replayLoads, ShortestPaths } from "#routing";
import { OBJECTIVES, type ObjectiveName, type StrataSolution, StratumRouter, solveStrata } from "#solvers/strata";
import { firstMatrices } from "../dataset.js";
import { load } from "../minmax/trial.js";
import { atLeast, atMost, fineMilliseconds, milliseconds, percent, times } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { median, medianOf, shareOf, timed } from "../statistics.js";
import { clockWithLimit } from "./clock.js";

const SETTINGS = { count: 20, maxMetric: 2 ** 24 - 2, gap: 0.005, seed: 0, uneven: false };
const VARIANTS = { refined: {}, uneven: { uneven: true }, "not refined": { refine: false, gap: 1e9 } };
type Variant = keyof typeof VARIANTS;
const LIMIT_MS = 2_000;
const OBJECTIVE_NAMES = Object.keys(OBJECTIVES) as ObjectiveName[];

/** Checks the solution's loads against those of the routing package's own forwarding tables. */
function checkLoads(graph: Graph, traffic: Traffic, { metrics, shares, loadMbps }: StrataSolution): void {
  const lists = Array.from(traffic.destination, (node) => [node]);
  const differenceMbps = loadMbps.slice();
  for (const metric of new Set(metrics)) {
    const share = shares.reduce((sum, part, at) => sum + (metrics[at] === metric ? part : 0), 0);
    const loads = replayLoads(new ForwardingTable({ ...graph, cost: Int32Array.from(metric) }), traffic, lists);
    for (const link of differenceMbps.keys()) differenceMbps[link] -= share * loads[link];
  }
  ok(
    differenceMbps.every((mbps, link) => Math.abs(mbps) <= 1e-9 * graph.capacityMbps[link]),
    "the metrics give other loads",
  );
}

/** Times one stratum against bare all-pairs SPF on the same metrics. They alternate, so noise hits both alike. */
function timeOneStratum(graph: Graph, traffic: Traffic): { stratumMs: number; allPairsMs: number } {
  const [metric] = solveStrata(
    graph,
    traffic,
    { ...SETTINGS, objective: "mean-delay", refine: false, gap: 1 },
    clockWithLimit(1_000),
  ).metrics.slice(-1);
  const router = new StratumRouter(graph, traffic);
  const paths = new ShortestPaths(linksEntering(graph), graph.from, metric);
  const allPairs = () => {
    for (let node = 0; node < graph.nodeCount; node++) paths.run(node);
  };
  const runs = Array.from({ length: 60 }, () => [timed(() => router.route(metric)).ms, timed(allPairs).ms]);
  return { stratumMs: medianOf(runs, ([ms]) => ms), allPairsMs: medianOf(runs, ([, ms]) => ms) };
}

export const strata: Section = {
  name: "strata",
  title: "Strata",
  async run({ data, audit, progress, slow }) {
    const runs: { objective: ObjectiveName; variant: Variant; gap: number; ms: number }[] = [];
    for (const instance of data.zoo.flatMap((series) => (slow ? series : series.slice(0, 1)))) {
      const { network, demands } = await load(instance);
      const { graph } = network;
      const { traffic } = demands;
      for (const objective of OBJECTIVE_NAMES) {
        const results = (Object.keys(VARIANTS) as Variant[]).map((variant) => {
          const settings = { ...SETTINGS, objective, refine: true, ...VARIANTS[variant] };
          return { variant, ...timed(() => solveStrata(graph, traffic, settings, clockWithLimit(LIMIT_MS))) };
        });
        for (const { variant, result, ms } of results) {
          audit.check(`${instance.network}, ${objective}, ${variant}`, () => checkLoads(graph, traffic, result));
          // A run without refinement is stopped before it has a bound of its own.
          const gap = result.objective / (variant === "not refined" ? results[0].result : result).lowerBound - 1;
          runs.push({ objective, variant, gap, ms });
          progress(`${instance.network} ${objective}, ${variant}: gap ${percent(gap)}, ${milliseconds(ms)}`);
        }
      }
    }
    if (runs.length === 0) return NO_NETWORKS;
    const timings = [];
    for (const instance of firstMatrices(data, ["Interoute", "UsCarrier", "Cogentco", "rf1239"])) {
      const { network, demands } = await load(instance);
      timings.push({ name: instance.network, ...timeOneStratum(network.graph, demands.traffic) });
    }
    const gapsOf = (objective: ObjectiveName, variant: Variant) =>
      runs.filter((run) => run.objective === objective && run.variant === variant).map(({ gap }) => gap);
    const shareNearBound = (objective: ObjectiveName, variant: Variant) =>
      shareOf(gapsOf(objective, variant), (gap) => gap <= 0.005);
    const variants = Object.keys(VARIANTS) as Variant[];
    return {
      measures: [
        ...OBJECTIVE_NAMES.flatMap((name) =>
          variants
            .slice(0, 2)
            .map((variant) =>
              atLeast(
                `Strata, ${name}, ${variant}: within 0.5% of the bound`,
                shareNearBound(name, variant),
                0.95,
                percent,
              ),
            ),
        ),
        ...timings.map(({ name, stratumMs, allPairsMs }) =>
          atMost(`${name}: one stratum over all-pairs shortest paths`, stratumMs / allPairsMs, 1.5, times),
        ),
      ],
      tables: [
        {
          header: ["Within 0.5% / median gap / widest gap", ...variants],
          rows: OBJECTIVE_NAMES.map((name) => [
            name,
            ...variants.map((variant) =>
              [shareNearBound(name, variant), median(gapsOf(name, variant)), Math.max(...gapsOf(name, variant))]
                .map(percent)
                .join(" / "),
            ),
          ]),
        },
        {
          header: ["Network", "One stratum", "All-pairs shortest paths"],
          rows: timings.map(({ name, stratumMs, allPairsMs }) => [
            name,
            fineMilliseconds(stratumMs),
            fineMilliseconds(allPairsMs),
          ]),
        },
      ],
    };
  },
};
