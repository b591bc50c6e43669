import { ok } from "node:assert";
import { fileURLToPath } from "node:url";
import { generateStages } from "#generate";
import { buildNetwork, buildTraffic, type Graph, type Traffic } from "#network";
import { canFollow, ECMP, ForwardingTable, maxUtilization, replayLoads } from "#routing";
import { solveThroughput, type ThroughputSettings, type ThroughputSolution } from "#solvers/qsr";
import { firstMatrices } from "../dataset.js";
import { load } from "../minmax/trial.js";
import { runProgram, runSrte } from "../processes.js";
import {
  atLeast,
  atMost,
  type Measure,
  milliseconds,
  percent,
  type Table,
  times,
  utilization,
  whole,
} from "../report.js";
import type { Context, Section } from "../section.js";
import { median, spread, timed } from "../statistics.js";
import { clockWithLimit } from "./clock.js";
import type { LpResult } from "./linear-program.js";

const LP_LIMIT_S = 20;
/** HiGHS reads its model from text into 2 GB, and the LP has n³ columns. */
const LP_MAX_NODES = 80;

function solve(
  { audit }: Context,
  name: string,
  graph: Graph,
  traffic: Traffic,
  maxSegments: number,
  settings: Partial<ThroughputSettings>,
) {
  const problem = {
    graph,
    traffic,
    maxSegments: new Uint8Array(traffic.count).fill(maxSegments),
    useAdjacency: false,
    splitting: ECMP,
  };
  const run = timed(() =>
    solveThroughput(
      problem,
      { algorithm: "balancing", epsilon: 0.01, sweep: false, ...settings },
      clockWithLimit(60_000),
    ),
  );
  audit.check(`${name}, throughput`, () => checkFlows(graph, traffic, maxSegments, run.result));
  return { ...run.result, ms: run.ms };
}

/** Checks that the flows use only allowed lists, carry every demand whole, and overload no link. */
function checkFlows(
  graph: Graph,
  traffic: Traffic,
  maxSegments: number,
  { flows, throughput: factor }: ThroughputSolution,
): void {
  const table = new ForwardingTable(graph);
  const source = Int32Array.from(flows, ({ demand }) => traffic.source[demand]);
  const bandwidthMbps = Float64Array.from(flows, ({ demand, share }) => factor * share * traffic.bandwidthMbps[demand]);
  const missing = traffic.bandwidthMbps.map((mbps, demand) =>
    Number(mbps > 0 && traffic.source[demand] !== traffic.destination[demand]),
  );
  for (const { demand, segments, share } of flows) {
    ok(
      segments.length <= maxSegments && canFollow(table, traffic.source[demand], traffic.destination[demand], segments),
      "a list is not allowed",
    );
    missing[demand] -= share;
  }
  ok(
    missing.every((share) => Math.abs(share) < 1e-9),
    "a demand is not carried whole",
  );
  const loads = replayLoads(
    table,
    { ...traffic, count: flows.length, source, bandwidthMbps },
    flows.map(({ segments }) => segments),
  );
  ok(maxUtilization(graph, loads) < 1 + 1e-9, "the flows overload a link");
}

function onStages(context: Context): [Table, Measure[]] {
  const network = buildNetwork(generateStages());
  const { traffic } = buildTraffic(network, [{ name: "d", from: "s0", to: "s4", bandwidthMbps: 100 }]);
  const algorithms = ["balancing", "phases"] as const;
  const runs = algorithms.map((algorithm) =>
    solve(context, "21 nodes", network.graph, traffic, 5, { algorithm, epsilon: 0.02 }),
  );
  const rows = runs.map((run, at) => [
    algorithms[at],
    utilization(run.throughput),
    utilization(run.upperBound),
    milliseconds(run.ms),
  ]);
  const header = ["21 nodes, Q = 5, ε = 0.02", "Throughput", "Bound", "Time"];
  return [{ header, rows }, [atLeast("The 21-node network: throughput", runs[0].throughput, 4.9, utilization)]];
}

async function onZoo(context: Context): Promise<[Table, Measure[]]> {
  const { data, audit, progress, slow } = context;
  const runs = [];
  for (const [instance] of data.zoo) {
    const { network, demands } = await load(instance);
    if (network.graph.nodeCount < 50) continue;
    const run = solve(context, instance.network, network.graph, demands.traffic, 2, {});
    runs.push({ instance, nodes: network.graph.nodeCount, ms: run.ms, found: run.throughput, bound: run.upperBound });
    progress(`${instance.network}: ${milliseconds(run.ms)}, gap ${percent(run.upperBound / run.throughput - 1)}`);
  }
  runs.sort((a, b) => a.nodes - b.nodes);
  const script = fileURLToPath(new URL("linear-program.js", import.meta.url));
  const compared = spread(
    runs.filter(({ nodes }) => nodes <= LP_MAX_NODES),
    slow ? Infinity : 4,
  ).map((run) => {
    const lp: LpResult = JSON.parse(
      runProgram(process.execPath, [script, JSON.stringify(run.instance), `${LP_LIMIT_S}`]).stdout,
    );
    const { optimum } = lp;
    if (optimum !== null)
      audit.check(`${run.instance.network}, LP`, () =>
        ok(run.found <= optimum * 1.00001 && optimum <= run.bound * 1.00001, `HiGHS gives ${optimum}`),
      );
    return { ...run, lp, ratio: lp.ms / run.ms };
  });
  const rows = [...compared, ...runs.slice(-2).map((run) => ({ ...run, lp: undefined, ratio: NaN }))].map(
    ({ instance, nodes, found, bound, ms, lp, ratio }) => [
      instance.network,
      whole(nodes),
      utilization(found),
      utilization(bound),
      milliseconds(ms),
      lp?.optimum === null ? "out of time" : utilization(lp?.optimum ?? NaN),
      milliseconds(lp?.ms ?? NaN),
      times(ratio),
    ],
  );
  const header = ["Network", "Nodes", "Throughput", "Bound", "srte", "HiGHS finds", "HiGHS", "Sooner by"];
  const measures = [
    atMost(
      `Throughput, ${runs.length} Zoo networks (median ${milliseconds(median(runs.map(({ ms }) => ms)))}): widest gap`,
      Math.max(...runs.map(({ found, bound }) => bound / found - 1)),
      0.01,
      percent,
    ),
    atLeast("Throughput: sooner than HiGHS, at the least", Math.min(...compared.map(({ ratio }) => ratio)), 10, times),
  ];
  return [{ header, rows }, compared.length > 0 ? measures : []];
}

function onLargest({ data, audit }: Context): [Table, Measure[]] {
  const runs = firstMatrices(data, ["rf1239"])
    .slice(-1)
    .map(({ network, topologyFile, demandsFile }) => {
      const shared = ["--topology", topologyFile, "--demands", demandsFile, "--no-adjacency", "--json"];
      const search = runSrte(["optimize", ...shared, "--time-limit", "1s"]);
      const { stdout, wallMs } = runSrte(["throughput", ...shared, "--epsilon", "0.05"]);
      const result: { throughput: number; upperBound: number; proven: boolean } = JSON.parse(stdout);
      audit.check(`${network}, throughput`, () => ok(result.proven, "the gap is not proven"));
      return {
        row: [
          network,
          utilization(result.throughput),
          utilization(result.upperBound),
          milliseconds(wallMs),
          milliseconds(search.wallMs),
        ],
        measure: atMost(`${network}: throughput within 5%, over a 1 s optimize`, wallMs / search.wallMs, 30, times),
      };
    });
  const header = ["Whole process, ε = 0.05", "Throughput", "Bound", "srte throughput", "srte optimize"];
  return [{ header, rows: runs.map(({ row }) => row) }, runs.map(({ measure }) => measure)];
}

export const throughput: Section = {
  name: "throughput",
  title: "Throughput",
  async run(context) {
    const parts = [onStages(context), await onZoo(context), onLargest(context)];
    return { tables: parts.map(([table]) => table), measures: parts.flatMap(([, measures]) => measures) };
  },
};
