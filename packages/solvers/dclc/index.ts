export { cutsForBindings, depthWithBindings } from "./bindings.js";
export { findDisjointPair, type PairQuery, type PairResult } from "./disjoint/pair-search.js";
export { type Coverage, type Fronts, frontsBytes, frontsCover, segmentsOf } from "./fronts.js";
export { type Bounds, bestLabel, type FrontTable, frontLabels, metricOf, NO_LABEL, type Objective } from "./look-up.js";
export { ParetoFronts, POINT_CELLS } from "./pareto-fronts.js";
export { type FrontQuery, FrontSolver, MAX_DEPTH } from "./solver.js";
