// Throughput maximization after Zhang, "Q-SR: An Extensible Optimization Framework for Segment Routing", which the
// comments here call "the paper". Its link lengths l_e are the dual prices: a link's weight over its capacity.

export { OnlineQsr, type OnlineSettings } from "./online.js";
export type { Flow, ThroughputHost, ThroughputProblem, ThroughputSettings, ThroughputSolution } from "./problem.js";
export { solveThroughput } from "./throughput.js";
