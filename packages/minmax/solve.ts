import { SrteError } from "#network";
import { PricedSegments, replayLoads } from "#routing";
import { nodeCutBound } from "./bound/node-cuts.js";
import { Budget, throwIfCancelled } from "./budget.js";
import { Instance } from "./instance.js";
import { searchByPrices } from "./price-guided/search.js";
import { Pricer } from "./pricer.js";
import { type Host, MAX_NODES, type Problem, type Settings, type Solution, type StopReason } from "./problem.js";
import { Search } from "./search.js";
import { describe } from "./solution.js";

export function solve(problem: Problem, settings: Settings, host: Host): Solution {
  if (problem.graph.nodeCount > MAX_NODES) {
    throw new SrteError("RESOURCE_EXHAUSTED", `the optimizer takes up to ${MAX_NODES} nodes`);
  }
  const calledAt = host.now();
  const instance = new Instance(problem, () => throwIfCancelled(host));
  const segments = new PricedSegments(instance.table, instance);
  const budget = new Budget(settings, host, 1);
  const search = new Search(instance, settings, budget);
  const timing = () => ({ prepareMs: budget.startedAt - calledAt, solveMs: host.now() - budget.startedAt });
  search.onImprovement = () => host.onImprovement?.({ ...describe(search, search.plan.routes, search.plan.loadMbps.slice(), undefined), ...timing() });
  search.raiseBound(nodeCutBound(instance));
  searchByPrices(search, new Pricer(search, segments));
  const reason: StopReason = search.meetsTarget() ? "target-reached" : search.isProven() ? "optimal" : budget.outOfIterations() ? "iteration-limit" : "time-limit";
  const { routes } = search.plan;
  return { ...describe(search, routes, replayLoads(instance.table, instance.traffic, routes), reason), ...timing() };
}
