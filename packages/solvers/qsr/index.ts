export { OnlineQsr, type OnlineSettings } from "./online.js";
export type { Flow, ThroughputHost, ThroughputProblem, ThroughputSettings, ThroughputSolution } from "./problem.js";
export { solveThroughput } from "./throughput.js";
