export { type Answers, answerPair, type HeadEnd, noAnswers } from "./answers.js";
export { type Imposition, imposedDepth, splitList } from "./imposition.js";
export type { Outlook } from "./no-path.js";
export { type Goal, type Query, type Question, readBatch, readSingle, requiringDelays } from "./question.js";
export { requireDelays, writeList, writeSegment } from "./segments.js";
