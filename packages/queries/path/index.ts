export { type Answers, answerPair, type HeadEnd, isFull, noAnswers } from "./answers.js";
export { AreaAnswers, queriesBySource } from "./areas/area-answers.js";
export { isConstrained, MultiAreaNetwork, RouterAreaIndex, summariesSuffice } from "./areas/multi-area-network.js";
export { fromSummaryMessage, toSummaryMessage } from "./areas/summary-codec.js";
export { workingLinks, writeLinkLoads } from "./link-loads.js";
export { type MsdLimits, maxDepthWithinMsd, splitWithinMsd } from "./msd.js";
export type { UnboundedFronts } from "./no-path.js";
export {
  fieldRequiringDelays,
  type Goal,
  type PathRequest,
  parseFindPathRequest,
  parseFindPathsRequest,
  type Query,
} from "./request.js";
export { requireDelays, writeList, writeSegment } from "./segments.js";
