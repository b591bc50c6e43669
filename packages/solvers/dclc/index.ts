export { cutsForBindings, depthWithBindings } from "./bindings.js";
export { findDisjointPair, type PairQuery, type PairResult } from "./disjoint/pair-search.js";
export { type Coverage, type Fronts, frontsAnswer, frontsBytes, segmentsOf } from "./fronts.js";
export { type Bounds, bestLabel, type FrontTable, frontLabels, metricOf, NO_LABEL, type Objective } from "./look-up.js";
export { STEP, Staircases } from "./pareto-fronts.js";
export { type FrontQuery, FrontSolver, MAX_DEPTH } from "./solver.js";
