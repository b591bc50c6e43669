export { type IngressEgressPair, type LspAlgorithm, LspRouter, lspPlacement } from "./lsp-router.js";
export { type Experiment, type RunResult, simulateRun } from "./simulate.js";
