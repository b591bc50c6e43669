export { meshOf } from "./mesh.js";
export { OBJECTIVES, type ObjectiveName } from "./objective.js";
export { type StrataHost, type StrataSettings, type StrataSolution, solveStrata } from "./solve.js";
export { StratumRouter } from "./stratum-router.js";
