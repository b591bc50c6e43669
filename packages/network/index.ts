export { buildNetwork, type Network, networkBytes, reviveNetwork } from "./build-network.js";
export { buildTraffic, missingEndpoints, type NamedTraffic } from "./build-traffic.js";
export {
  checkDemandChanges,
  checkLinkChanges,
  type DemandChangeSpec,
  type LinkChangeSpec,
  withDemandChanges,
} from "./changes.js";
export { avoidedLinks, checkConstraintNames } from "./constraints.js";
export { type Cell, csvText, withoutFormulaGuard } from "./csv-text.js";
export {
  EntryError,
  type ErrorCode,
  type ErrorData,
  errorFromData,
  errorToData,
  FieldError,
  noSuchNetwork,
  REASONS,
  rethrowWithin,
  SrteError,
} from "./errors.js";
export { addressOf } from "./fields.js";
export { type Coordinates, distanceKm, EARTH_RADIUS_KM, RADIANS } from "./geography.js";
export {
  adjacencySegment,
  BACKBONE,
  type Graph,
  isAdjacency,
  linkOf,
  type Segment,
  type SegmentList,
  sameSegments,
  segmentEnd,
  type Traffic,
  withAreas,
  withFailedLinks,
} from "./graph.js";
export { checkCount, LIMITS } from "./limits.js";
export type { LinkGroups } from "./link-groups.js";
export type {
  DemandSpec,
  LabelBlock,
  LinkConstraintsSpec,
  LinkSpec,
  NodeSpec,
  RouteRulesSpec,
  TopologySpec,
} from "./model.js";
export { NameIndex, nameProblem } from "./name-index.js";
export { type NumberedRoutes, numberRoutes, numberSegments, type RouteSpec } from "./number-routes.js";
export { PolicyMap } from "./policy-map.js";
export { formatDelay, parseDurationMs, parseDurationUs, parseRateMbps } from "./quantity.js";
export { quote } from "./quote.js";
export { requireCapacities, requireDelaysForBounds } from "./required-metrics.js";
export {
  checkDemandRuleNames,
  checkRouteRuleNames,
  checkRouteRuleValues,
  numberDemandRules,
  numberRouteRules,
  type RouteRules,
} from "./route-rules.js";
export { between, checkChoice, checkSetting, type Rule, TIME_LIMIT } from "./settings.js";
export {
  adjacencySid,
  isSameSidList,
  labelAt,
  mplsSid,
  NO_SID,
  prefixSid,
  type Sid,
  type SidList,
  type Sids,
} from "./sids.js";
export { subNetwork } from "./sub-network.js";
