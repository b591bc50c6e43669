export type { Conditions } from "./conditions.js";
export { Evaluation } from "./evaluation.js";
export { type Failure, type FailureKind, linksAt, reverseLinks, singleFailures } from "./failures.js";
