export { type Answers, answerPair, type HeadEnd, isFull, noAnswers } from "./answers.js";
export { AreaAnswers, queriesBySource } from "./areas/area-answers.js";
export { MultiAreaNetwork, RouterAreaIndex, unsupportedAcrossAreas } from "./areas/multi-area-network.js";
export { fromSummaryMessage, toSummaryMessage } from "./areas/summary-codec.js";
export { workingLinks, writeLinkLoads } from "./link-loads.js";
export { type MsdLimits, maxDepthWithinMsd, splitWithinMsd } from "./msd.js";
export type { UnboundedFronts } from "./no-path.js";
export { type Goal, type PathRequest, type Query, readBatch, readSingle, requiringDelays } from "./request.js";
export { requireDelays, writeList, writeSegment } from "./segments.js";
