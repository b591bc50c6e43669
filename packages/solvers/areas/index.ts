export { AreaRoutes } from "./area-routes.js";
export { Backbone } from "./backbone.js";
export { AreaFronts, type RegionFronts } from "./fronts.js";
export { Atlas, type Place, type Stub } from "./inter-area-graph.js";
export { BACKBONE, type Part, partitionAreas } from "./partition.js";
export { StubArea } from "./stub-area.js";
export { type Door, innerNodes, NO_LINK, OUTSIDE, type Region, type Step, type Summary } from "./summary.js";
export { summarizeAll, type WholeNetwork } from "./whole-network.js";
