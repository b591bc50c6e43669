import type { Instance } from "../dataset.js";
import { runProgram } from "../processes.js";

export interface PeerRun {
  readonly maxUtilization: number;
  /** NaN if the peer does not print it. */
  readonly changed: number;
  readonly solveMs: number;
  /** With reading and preparation. */
  readonly totalMs: number;
  readonly wallMs: number;
}

export function runSrteLs(binary: string, instance: Instance, iterations: number, seed: number): PeerRun {
  const files = ["-network", instance.topologyFile, "-demands", instance.demandsFile];
  // By default it ignores the file's weights and allows two waypoints.
  const model = ["-unary_weights=false", "-max_nodes", "1"];
  const { stdout, wallMs } = runProgram(binary, [
    ...files,
    ...model,
    "-max_iterations",
    `${iterations}`,
    "-seed",
    `${seed}`,
  ]);
  return { ...parseSrteLs(stdout), wallMs };
}

export function parseSrteLs(output: string): Omit<PeerRun, "wallMs"> {
  const lines = output.split("\n");
  const optional = (label: string) =>
    Number(lines.find((line) => line.startsWith(`${label}:`))?.slice(label.length + 1));
  const required = (label: string): number => {
    if (Number.isNaN(optional(label))) throw new Error(`srte-ls printed no "${label}":\n${output}`);
    return optional(label);
  };
  return {
    maxUtilization: required("utilization (after)"),
    changed: optional("rerouted demands"),
    solveMs: required("optimization time (ms)"),
    totalMs: required("total time (ms)"),
  };
}

/** srte-ls has no time limit, so this looks for the number of iterations that takes `goalMs`, within 4%. */
export function calibrate(timeMs: (iterations: number) => number, goalMs: number): number {
  let iterations = 2000;
  for (let round = 0; round < 8; round++) {
    const ratio = goalMs / Math.max(timeMs(iterations), 1);
    if (Math.abs(ratio - 1) <= 0.04) break;
    iterations = Math.ceil(iterations * Math.min(ratio, 20));
  }
  return iterations;
}
