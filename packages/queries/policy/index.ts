export { chooseSidList } from "./choose-sid-list.js";
export { computePaths, type PathResult } from "./compute-paths.js";
export { ReconcileLoop, type Round } from "./reconcile-loop.js";
export { maxSegmentsWithinMsd, type PathRequirements } from "./requirements.js";
export * from "./southbound.js";
export { Ted, type TedLoader, tedLoader } from "./ted.js";
