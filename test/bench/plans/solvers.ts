import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { SegmentList, Traffic } from "#network";
import * as minmax from "#solvers/minmax";
import type { Context } from "../section.js";
import type { PlainRouting } from "./plain-routing.js";
import { PlanReplay } from "./plan-replay.js";
import { OURS, RELEASED } from "./programs.js";

/** Where a checkout has its solver, in the newest layout first. */
const SOLVER_FILES = ["dist/packages/solvers/minmax/index.js", "dist/packages/minmax/index.js"];

export interface Search {
  /** Names the search if its result is wrong. */
  readonly subject: string;
  readonly routing: PlainRouting;
  readonly traffic: Traffic;
  readonly settings: Partial<minmax.Settings>;
  readonly initialRoutes?: ReadonlyMap<number, SegmentList>;
}

export interface Solved {
  readonly routes: ReadonlyMap<number, SegmentList>;
  /** Undefined from a release that does not list them. */
  readonly linksOverTarget: minmax.Solution["linksOverTarget"] | undefined;
  readonly replay: PlanReplay;
}

export interface Solver {
  readonly name: string;
  /** With the command line's default lists. The plan's claim is checked against its replay. */
  solve(search: Search): Solved;
}

/**
 * These sections measure plans and not speed, so other programs on the machine should not shorten a search. The clock
 * gives the processor time, but never more than has passed, since Node.js compiles code on other threads.
 */
function startClock(): () => number {
  const [startedAt, startUsage] = [performance.now(), process.cpuUsage()];
  return () => {
    const { user, system } = process.cpuUsage(startUsage);
    return Math.min(performance.now() - startedAt, (user + system) / 1000);
  };
}

/** This checkout's solver, and then that of the earlier release if one is given. Both run in this process. */
export async function openSolvers({ audit, released }: Context): Promise<Solver[]> {
  const solverOf = (name: string, { solve, DEFAULT_SETTINGS }: typeof minmax): Solver => ({
    name,
    solve({ subject, routing, traffic, settings, initialRoutes = new Map() }) {
      const { routes, linksOverTarget, maxUtilization } = solve(
        { graph: routing.graph, traffic, initialRoutes, maxSegments: 2, useAdjacency: true },
        { ...DEFAULT_SETTINGS, ...settings },
        { now: startClock() },
      );
      const replay = new PlanReplay(routing, traffic, routes);
      audit.check(`${name}, ${subject}`, () => replay.checkClaim(maxUtilization));
      return { routes, linksOverTarget, replay };
    },
  });
  if (released === undefined) return [solverOf(OURS, minmax)];
  const file = SOLVER_FILES.map((path) => resolve(released, path)).find(existsSync);
  if (file === undefined) throw new Error(`${released} has no compiled solver; looked for ${SOLVER_FILES.join(", ")}`);
  return [solverOf(OURS, minmax), solverOf(RELEASED, await import(pathToFileURL(file).href))];
}
