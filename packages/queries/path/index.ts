export { type Answers, answerPair, type HeadEnd, isFull, noAnswers } from "./answers.js";
export { AreaAnswers, queriesBySource } from "./areas/area-answers.js";
export { AreaScene, Directory, notAcrossAreas } from "./areas/multi-area-network.js";
export { fromSummaryMessage, toSummaryMessage } from "./areas/summary-codec.js";
export { workingLinks, writeLinkLoads } from "./link-loads.js";
export { type Imposition, imposedDepth, splitList } from "./msd.js";
export type { Outlook } from "./no-path.js";
export { type Goal, type Query, type Question, readBatch, readSingle, requiringDelays } from "./request.js";
export { requireDelays, writeList, writeSegment } from "./segments.js";
