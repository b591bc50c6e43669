export type { RoutesInForce } from "./load/deployed-policies.js";
export { conditionsOf, type FixedLoad, fixedPartOfProblem, routesInForce, writeFixedLoad } from "./load/fixed-load.js";
export { changesLoad } from "./load/policy-rows.js";
export type { SteeredTraffic } from "./load/steered-traffic.js";
export { readRules } from "./rules.js";
export { DEFAULT_MAX_SEGMENTS, readListLimits, readSettings } from "./settings.js";
export { SourceLoader, type Sources, type SourcesWithLoad } from "./sources.js";
