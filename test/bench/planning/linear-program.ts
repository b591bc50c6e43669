// Solves the two-segment throughput LP with HiGHS. Takes an instance and a limit in seconds, and prints an LpResult.
import { createRequire } from "node:module";
import { ForwardingTable, SegmentShares } from "#routing";
import { load } from "../minmax/trial.js";
import { timed } from "../statistics.js";

export interface LpResult {
  /** Null if the time ran out. */
  readonly optimum: number | null;
  /** The time to solve, less the time to read the model. */
  readonly ms: number;
}

interface Highs {
  solve(model: string, options: { time_limit: number }): { Status: string; ObjectiveValue: number };
}

const { network, demands } = await load(JSON.parse(process.argv[2]));
const { graph } = network;
const { traffic } = demands;
const nodes = [...Array(graph.nodeCount).keys()];
const shares = new SegmentShares(new ForwardingTable(graph));
const unitMbps = Math.max(...graph.capacityMbps);
const rows: string[] = [];

// x is a demand's traffic through one waypoint, y the traffic of one node segment, and `factor` the throughput.
// Traffic is summed by segment before it is spread over links, which leaves three entries in a list's column.
const bySegment = nodes.map(() => nodes.map((): string[] => []));
for (let demand = 0; demand < traffic.count; demand++) {
  const source = traffic.source[demand];
  const destination = traffic.destination[demand];
  if (source === destination || traffic.bandwidthMbps[demand] === 0) continue;
  const waypoints = nodes.filter((via) => via !== source);
  for (const via of waypoints)
    for (const list of [bySegment[source][via], bySegment[via][destination]]) list.push(`+ x${demand}_${via}`);
  rows.push(
    `${waypoints.map((via) => `x${demand}_${via}`).join(" + ")} - ${traffic.bandwidthMbps[demand] / unitMbps} factor = 0`,
  );
}
const byLink = Array.from(graph.up, (): string[] => ["0 factor"]);
for (const from of nodes) {
  for (const to of nodes.filter((node) => node !== from)) {
    rows.push(`- y${from}_${to} ${bySegment[from][to].join(" ")} = 0`);
    const at = shares.locate(from, to);
    for (let i = at + 1; i < shares.links[at]; i++)
      byLink[shares.links[i]].push(`+ ${shares.shares[i]} y${from}_${to}`);
  }
}
for (const [link, terms] of byLink.entries()) rows.push(`${terms.join(" ")} <= ${graph.capacityMbps[link] / unitMbps}`);

const model = `Maximize\n factor\nSubject To\n ${rows.join("\n ")}\nEnd`;
const loadHighs: () => Promise<Highs> = createRequire(import.meta.url)("highs");
const highs = await loadHighs();
// A run that stops at once measures the time to read the model.
const reading = timed(() => highs.solve(model, { time_limit: 0.001 }));
const { result, ms } = timed(() => highs.solve(model, { time_limit: Number(process.argv[3]) }));
console.log(
  JSON.stringify({
    optimum: result.Status === "Optimal" ? result.ObjectiveValue : null,
    ms: ms - reading.ms,
  } satisfies LpResult),
);
