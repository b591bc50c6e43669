// BEST2COP for multi-area networks (the paper's section 3.4), under OSPF's routing between areas (RFC 2328, section
// 16).
//
// Each stub area is summarized on its own (stub-area.ts). A query searches the backbone (backbone-search.ts), and joins
// the result with the destination area's summary (cartesian-product.ts); fronts.ts runs those steps.
//
// As in the paper, a "stub area" is any area but the backbone, which is wider than the term in RFC 2328, section 3.6.
// An ABR is an area border router (section 3.3). `borders` lists ABRs as their stub area numbers them, and `abrs` as
// the backbone does. A "label" is a multi-criteria path label, not an MPLS label.

export { Backbone } from "./backbone.js";
export { AreaFronts, type FrontsInArea } from "./fronts.js";
export { type AttachedStub, InterAreaGraph, type RouterRef } from "./inter-area-graph.js";
export { type AreaMembers, partitionAreas } from "./partition.js";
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
