// Delay-constrained least-cost (DCLC) paths for Segment Routing, by the algorithm BEST2COP. Citations of "the paper" in
// this folder are to its sections and algorithms. Start reading at best2cop.ts.
//
// A "label" here is a multi-criteria path label, not an MPLS label: see labels.ts. A list's "depth" is its number of
// segments.

export { cutsForBindings, depthWithBindings } from "./bindings.js";
export { findDisjointPair, type PairQuery, type PairResult } from "./disjoint/pair-search.js";
export { type Coverage, type Fronts, frontsBytes, frontsCover, segmentsOf } from "./fronts.js";
export { type Bounds, bestLabel, type FrontTable, frontLabels, metricOf, NO_LABEL, type Objective } from "./look-up.js";
export { ParetoFronts, POINT_CELLS } from "./pareto-fronts.js";
export { type FrontQuery, FrontSolver, MAX_DEPTH } from "./solver.js";
