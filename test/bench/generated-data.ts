import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateBackbone, generateGravityDemands } from "#generate";
import type { DemandSpec, TopologySpec } from "#network";
import type { Dataset, Series } from "./dataset.js";

const SIZES = [12, 20, 35, 60, 100, 160];
const IGP_UTILIZATION = 1.5;

export interface Shape {
  readonly nodeCount: number;
  readonly matrices: number;
  readonly demandCount?: number;
}

/** What the benchmark runs on when it is given no data. */
export function generateDataset(folder: string): Dataset {
  const zoo = SIZES.map((nodeCount) => generateSeries(folder, { nodeCount, matrices: 5 }));
  return { generated: true, zoo, rocketfuel: [] };
}

export function generatedName(nodeCount: number): string {
  return `backbone${nodeCount}`;
}

/** Writes REPETITA files, which the peers read too. */
export function generateSeries(folder: string, { nodeCount, matrices, demandCount }: Shape): Series {
  const network = generatedName(nodeCount);
  const topology = generateBackbone({ nodeCount, seed: 1 });
  const topologyFile = join(folder, `${network}.graph`);
  const indexOf = new Map(topology.nodes.map(({ name }, index) => [name, index]));
  writeFileSync(topologyFile, topologyText(topology, indexOf));
  return Array.from({ length: matrices }, (_, seed) => {
    const matrix = String(seed).padStart(4, "0");
    const demandsFile = join(folder, `${network}.${matrix}.demands`);
    const demands = generateGravityDemands(topology, { igpUtilization: IGP_UTILIZATION, seed, demandCount });
    writeFileSync(demandsFile, demandsText(demands, indexOf));
    return { network, matrix, topologyFile, demandsFile };
  });
}

function topologyText({ nodes, links }: TopologySpec, indexOf: ReadonlyMap<string, number>): string {
  const nodeRows = nodes.map(({ name, longitude, latitude }) => `${name} ${longitude} ${latitude}`);
  const linkRows = links.map(({ name, from, to, cost, capacityMbps = 0, delayUs }) =>
    [name, indexOf.get(from), indexOf.get(to), cost, kbps(capacityMbps), delayUs].join(" "),
  );
  return `${block("NODES", "x y", nodeRows)}\n${block("EDGES", "src dest weight bw delay", linkRows)}`;
}

function demandsText(demands: readonly DemandSpec[], indexOf: ReadonlyMap<string, number>): string {
  const rows = demands.map(({ name, from, to, bandwidthMbps }) =>
    [name, indexOf.get(from), indexOf.get(to), kbps(bandwidthMbps)].join(" "),
  );
  return block("DEMANDS", "src dest bw", rows);
}

function block(keyword: string, columns: string, rows: readonly string[]): string {
  return `${keyword} ${rows.length}\nlabel ${columns}\n${rows.join("\n")}\n`;
}

/** Rounded up, so that no demand vanishes. */
function kbps(mbps: number): number {
  return Math.ceil(1000 * mbps);
}
