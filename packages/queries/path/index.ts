export { type Answers, answerPair, type HeadEnd, isFull, noAnswers } from "./answers.js";
export { AreaAnswers, queriesBySource } from "./areas/area-answers.js";
export { AreaScene, Directory, notAcrossAreas } from "./areas/area-scene.js";
export { fromSummaryMessage, toSummaryMessage } from "./areas/summary-codec.js";
export { type Imposition, imposedDepth, splitList } from "./imposition.js";
export { workingLinks, writeLinkLoads } from "./link-loads.js";
export type { Outlook } from "./no-path.js";
export { type Goal, type Query, type Question, readBatch, readSingle, requiringDelays } from "./question.js";
export { requireDelays, writeList, writeSegment } from "./segments.js";
