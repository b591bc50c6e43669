import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { readDemands, readTopology } from "#formats";
import { buildNetwork, buildTraffic } from "#network";
import { DEFAULT_SETTINGS, solve } from "./index.js";
import { fakeClock } from "./run.fixture.js";

const folder = process.env.SRTE_DATA;

async function solveZoo(name: string, useAdjacency: boolean) {
  const files = readdirSync(folder, { recursive: true }) as string[];
  const stem = join(folder, files.find((file) => basename(file) === `${name}.graph`).slice(0, -".graph".length));
  const { topology, nodes } = await readTopology(`${stem}.graph`);
  const network = buildNetwork(topology);
  const { traffic } = buildTraffic(network, (await readDemands(`${stem}.0000.demands`, nodes)).demands);
  return solve(
    { graph: network.graph, traffic, initialRoutes: new Map(), maxSegments: 2, useAdjacency },
    { ...DEFAULT_SETTINGS, timeLimitMs: Infinity, maxIterations: 2000 },
    { now: fakeClock() },
  );
}

describe.runIf(folder)("REPETITA's first matrix", () => {
  // The optima are published to four places.
  test.each([
    ["UsCarrier", 1.806925, 0.8986],
    ["Cogentco", 1.634935, 0.8985],
  ])("%s goes from %f on the IGP to the optimum of %f", async (name, igp, optimum) => {
    const solution = await solveZoo(name, false);
    expect(solution.maxUtilizationBefore).toBeCloseTo(igp, 6);
    expect(solution.maxUtilization).toBeCloseTo(optimum, 3);
    expect(solution.lowerBound).toBeLessThan(optimum + 1e-4);
    expect(solution.lowerBound).toBeGreaterThan(0.98 * optimum);
  });

  test("Aarnet stays at 0.9432 with node segments, and reaches 0.900 with adjacency segments", async () => {
    const nodesOnly = await solveZoo("Aarnet", false);
    const withAdjacency = await solveZoo("Aarnet", true);
    expect(nodesOnly.maxUtilization).toBeCloseTo(0.9432, 3);
    expect(nodesOnly.lowerBound).toBeGreaterThan(0.93);
    expect(withAdjacency.maxUtilization).toBeCloseTo(0.9, 3);
  });
});
