// Admission of MPLS LSPs with explicit routes. "The paper" in this package is Salvadori, Battiti and Sabel,
// "A Reactive Scheme for Traffic Engineering in MPLS Networks" (University of Trento, DIT-02-0098, 2002).
export { type IngressEgressPair, type LspAlgorithm, LspRouter } from "./lsp-router.js";
export { type Experiment, type RunResult, simulateRun } from "./simulate.js";
