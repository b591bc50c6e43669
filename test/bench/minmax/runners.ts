// The three ways to run a search. Each rescores its result.
import { fileURLToPath } from "node:url";
import { OptimizeResponse, StopReason } from "#api";
import { adjacencySegment, type NameIndex } from "#network";
import type { Settings } from "#solvers/minmax";
import type { Audit } from "../audit.js";
import { runProgram, runSrte } from "../processes.js";
import type { Usage } from "../usage-probe.js";
import type { ColdJob, ColdResult } from "./cold-process.js";
import { rescore } from "./rescore.js";
import { LIST_LIMITS, type Loaded, type Result, runTrial, type Trial } from "./trial.js";

export type CliResult = Result & Usage & { readonly wallMs: number };

/** In this process, as in a server that has been running for a while. */
export function solveWarm(audit: Audit, loaded: Loaded, trial: Trial): Result {
  const result = runTrial(loaded, trial);
  rescore(audit, loaded, result, trial.initialRoutes);
  return result;
}

export function solveCold(audit: Audit, loaded: Loaded, settings: Partial<Settings>): ColdResult & { wallMs: number } {
  const job: ColdJob = { instance: loaded.instance, settings };
  const script = fileURLToPath(new URL("cold-process.js", import.meta.url));
  const { stdout, wallMs } = runProgram(process.execPath, [script, JSON.stringify(job)]);
  const result: ColdResult = JSON.parse(stdout);
  rescore(audit, loaded, result);
  return { ...result, wallMs };
}

export function solveByCli(audit: Audit, loaded: Loaded, flags: readonly string[]): CliResult {
  const { instance, network, demands } = loaded;
  const files = ["--topology", instance.topologyFile, "--demands", instance.demandsFile];
  const limits = ["--max-segments", String(LIST_LIMITS.maxSegments), "--no-adjacency"];
  const { stdout, ...usage } = runSrte(["optimize", ...files, ...limits, "--json", ...flags]);
  const plan = OptimizeResponse.fromJSON(JSON.parse(stdout));
  const result: Result = {
    maxUtilization: plan.maxUtilization,
    lowerBound: plan.lowerBound,
    routes: plan.routes.map(({ demand, segments }) => [
      indexIn(demands.names, demand),
      segments.map(({ node = "", link }) =>
        link ? adjacencySegment(indexIn(network.links, link)) : indexIn(network.nodes, node),
      ),
    ]),
    changed: plan.changedDemands,
    proven: plan.stopReason === StopReason.STOP_REASON_OPTIMAL,
    iterations: plan.iterations,
    prepareMs: plan.timing?.prepareMs ?? NaN,
    solveMs: plan.timing?.solveMs ?? NaN,
  };
  rescore(audit, loaded, result);
  return { ...result, ...usage };
}

function indexIn(names: NameIndex, name: string): number {
  const index = names.find(name);
  if (index === undefined) throw new Error(`the plan names "${name}", which is not in the input`);
  return index;
}
