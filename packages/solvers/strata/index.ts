// Multi-topology routing by strata. "The paper" in this package is Balon and Leduc's: it divides the traffic matrix
// into N sub-matrices, the strata, and routes each on the shortest paths of its own set of link metrics.
export { lspMeshOf } from "./lsp-mesh.js";
export { OBJECTIVES, type ObjectiveName } from "./objective.js";
export { type StrataClock, type StrataSettings, type StrataSolution, solveStrata } from "./solve.js";
export { StratumRouter } from "./stratum-router.js";
