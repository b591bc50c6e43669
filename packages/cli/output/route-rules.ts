import type { RouteRules } from "#api";
import { rate } from "./display.js";

/** The rules in one line, in the words of their flags. It is empty if there are none. */
export function describeRouteRules(rules: RouteRules | undefined): string {
  const { constraints, waypoints, maxStretch } = rules ?? {};
  const { minCapacityMbps } = constraints ?? {};
  const values = {
    "exclude-link": constraints?.excludeLinks.join(", "),
    "exclude-node": constraints?.excludeNodes.join(", "),
    "exclude-risk-group": constraints?.excludeRiskGroups.join(", "),
    "exclude-any": constraints?.excludeAny.join(", "),
    "include-any": constraints?.includeAny.join(", "),
    "include-all": constraints?.includeAll.join(", "),
    "min-capacity": minCapacityMbps && rate(minCapacityMbps),
    waypoint: waypoints?.join(", "),
    "max-stretch": maxStretch,
  };
  return Object.entries(values)
    .flatMap(([rule, value]) => (value ? `${rule} ${value}` : []))
    .join("; ");
}
