import { readDemands, readTopology } from "#formats";
import { buildNetwork, type NamedTraffic, type Network, type SegmentList } from "#network";
import { DEFAULT_SETTINGS, type Settings, solve } from "#solvers/minmax";
import type { Instance } from "../dataset.js";

/** The published figures are for one waypoint. */
export const LIST_LIMITS = { maxSegments: 2, useAdjacency: false };
export const TIME_LIMIT_MS = 1000;
/** Timings are medians over these. */
export const SEEDS = [1, 2, 3, 4, 5];

export type Routes = readonly (readonly [demand: number, list: SegmentList])[];

export interface Loaded {
  readonly instance: Instance;
  readonly network: Network;
  readonly demands: NamedTraffic;
}

export interface Trial {
  readonly settings: Partial<Settings>;
  readonly initialRoutes?: Routes;
  /** A limit on preparation and search together. */
  readonly deadlineMs?: number;
}

/** What a search claims. It survives JSON, so another process can report it. */
export interface Result {
  readonly maxUtilization: number;
  readonly lowerBound: number;
  readonly routes: Routes;
  readonly changed: number;
  readonly proven: boolean;
  readonly iterations: number;
  readonly prepareMs: number;
  readonly solveMs: number;
}

export async function load(instance: Instance): Promise<Loaded> {
  const { topology, nodes } = await readTopology(instance.topologyFile);
  const { numbered } = await readDemands(instance.demandsFile, nodes);
  return { instance, network: buildNetwork(topology), demands: numbered };
}

export function runTrial({ network, demands }: Loaded, { settings, initialRoutes, deadlineMs }: Trial): Result {
  const now = () => performance.now();
  const solution = solve(
    { graph: network.graph, traffic: demands.traffic, initialRoutes: new Map(initialRoutes), ...LIST_LIMITS },
    { ...DEFAULT_SETTINGS, timeLimitMs: TIME_LIMIT_MS, ...settings },
    { now, finishBy: now() + (deadlineMs ?? Infinity) },
  );
  const { maxUtilization, lowerBound, routes, changed, stopReason, iterations, prepareMs, solveMs } = solution;
  return {
    maxUtilization,
    lowerBound,
    routes: [...routes],
    changed: changed.length,
    proven: stopReason === "optimal",
    iterations,
    prepareMs,
    solveMs,
  };
}

export function gapOf({ maxUtilization, lowerBound }: Result): number {
  return maxUtilization / lowerBound - 1;
}

export function busyMs({ prepareMs, solveMs }: Result): number {
  return prepareMs + solveMs;
}

/** Whether the result meets the target, up to the rounding that the order of summing loads causes. */
export function reaches({ maxUtilization }: Result, target: number): boolean {
  return maxUtilization <= target * (1 + 1e-9);
}
