import type { RouteRulesSpec } from "#network";
import type { RouteRuleFlags } from "../flags/path.js";
import { flagsUnder } from "./origins.js";
import { CONSTRAINT_FLAGS, constraintsOf } from "./path-goal.js";

/** The flag for each field of a request's `rules`. */
export const ROUTE_RULE_FLAGS = flagsUnder("rules", {
  ...CONSTRAINT_FLAGS,
  waypoints: "--waypoint",
  maxStretch: "--max-stretch",
});

/** A request's `rules`, or undefined if no flag sets one. `--ignore-sids` is a field of its own, beside them. */
export function routeRulesOf(flags: RouteRuleFlags): RouteRulesSpec | undefined {
  const rules = { constraints: constraintsOf(flags), waypoints: flags.waypoint, maxStretch: flags.maxStretch };
  return Object.values(rules).some((value) => value !== undefined) ? rules : undefined;
}
