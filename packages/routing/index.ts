export { AllowedSegments } from "./allowed-segments.js";
export { CheapestListSearch } from "./cheapest-list/cheapest-list-search.js";
export type { ListQuery } from "./cheapest-list/list-query.js";
export { DestinationTree } from "./destination-tree.js";
export { ForwardingTable } from "./forwarding-table.js";
export {
  type AdmissionDecision,
  type Allocation,
  BandwidthLedger,
  type BandwidthRequest,
  type OnlineRouter,
  type Placement,
} from "./ledger.js";
export { LinkFlow } from "./link-flow.js";
export { isUsable, type LinkLists, linksEntering, linksLeaving, linkWithoutDelay } from "./link-lists.js";
export {
  forwardsTo,
  hasLabels,
  imposableSegments,
  type ListRules,
  type RouterLimits,
  routerLimits,
} from "./list-rules.js";
export type { KernelKind } from "./price-kernel.js";
export { PricedSegments, QUERY_BATCH } from "./priced-segments.js";
export { Random } from "./random.js";
export { canFollow, maxUtilization, replayLoads } from "./replay.js";
export { type AdmissionRules, placeWithRoom, RequestLists, type RoomTest } from "./request-lists.js";
export type { ListChange } from "./safe-order/list-change.js";
export { type ChangeOrder, safeOrder } from "./safe-order/safe-order.js";
export { SegmentDelays } from "./segment-delays.js";
export { SegmentLinks } from "./segment-links.js";
export { SegmentShares } from "./segment-shares.js";
export { ShortestPaths, TIED } from "./shortest-paths.js";
export { ECMP, type Splitting } from "./splitting.js";
export type { AreaSegments } from "./sr-graph/areas/area-segments.js";
export type { DestinationGroup, Ingress } from "./sr-graph/areas/destination-group.js";
export { firstAbrsMet, NO_BRANCH, onlyAbrAt, type RoutesToAbr } from "./sr-graph/areas/first-abrs.js";
export type { NonBackboneArea } from "./sr-graph/areas/split-areas.js";
export { CrossedLinks } from "./sr-graph/crossed-links.js";
export { layOutSrGraph, type RowMemory, type SegmentRules, type SrGraphData, srGraphBytes } from "./sr-graph/layout.js";
export { delayRouters, labelSwitchingRouters, segmentSid, withMplsLabelsRequired } from "./sr-graph/mpls.js";
export { endOfSegment, isDelaySegment } from "./sr-graph/segments.js";
export { type SrEdge, SrGraph } from "./sr-graph/sr-graph.js";
export { stretchedDelayUs } from "./stretch.js";
