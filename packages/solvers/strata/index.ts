export { lspMeshOf } from "./lsp-mesh.js";
export { OBJECTIVES, type ObjectiveName } from "./objective.js";
export { type StrataClock, type StrataSettings, type StrataSolution, solveStrata } from "./solve.js";
export { StratumRouter } from "./stratum-router.js";
