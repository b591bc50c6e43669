export { AreaRoutes } from "./area-routes.js";
export { Backbone } from "./backbone.js";
export { AreaFronts, type FrontsInArea } from "./fronts.js";
export { type AttachedStub, InterAreaGraph, type RouterRef } from "./inter-area-graph.js";
export { type AreaMembers, BACKBONE, partitionAreas } from "./partition.js";
export { StubArea } from "./stub-area.js";
export {
  type AbrEntry,
  type AreaInventory,
  type AreaSegment,
  internalRouters,
  NO_LINK,
  OUTSIDE,
  type Summary,
} from "./summary.js";
export { summarizeAll, type WholeNetwork } from "./whole-network.js";
