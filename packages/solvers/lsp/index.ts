export { type LspAlgorithm, LspRouter, lspPlacement, type Pair } from "./router.js";
export { type Experiment, type RunResult, simulateRun } from "./simulate.js";
