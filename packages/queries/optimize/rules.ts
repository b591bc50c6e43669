import type { OptimizeRequest } from "#api";
import { checkDemandRuleNames, checkRouteRuleNames, numberDemandRules, numberRouteRules } from "#network";
import { routerLimits } from "#routing";
import type { Problem } from "#solvers/minmax";
import type { Sources } from "./sources.js";

export type Rules = Omit<
  Problem,
  | "graph"
  | "traffic"
  | "initialRoutes"
  | "maxSegments"
  | "useAdjacency"
  | "pinned"
  | "pinnedWithRoute"
  | "backgroundMbps"
  | "held"
>;

/**
 * The rules for lists that come from the routers, the request and the demands. A misspelt name is refused, except in
 * what is stored: that was checked when it was written, and must go on working when a node or link is removed.
 */
export function readRules(
  { network, demands, demandSetRef }: Sources,
  { rules, ignoreSids }: Pick<OptimizeRequest, "rules" | "ignoreSids">,
  areRulesStored = false,
): Rules {
  if (rules && !areRulesStored) checkRouteRuleNames(network, rules, "rules.");
  if (!demandSetRef) checkDemandRuleNames(network, demands.rules);
  return {
    ...routerLimits(network, ignoreSids),
    ...numberRouteRules(network, rules ?? {}, "rules."),
    demandRules: numberDemandRules(network, demands.rules),
    colors: demands.colors,
  };
}
