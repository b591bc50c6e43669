import { writeFileSync } from "node:fs";
import { runWatched } from "../processes.js";
import { MAX_DELAY_US, type PathNetwork } from "./networks.js";

export interface PeerRun {
  readonly searchMs: number;
  readonly graphMs: number;
  /** The program searches twice, so one search is taken off. */
  readonly wallMs: number;
  readonly peakRssMb: number;
}

export async function runBest2cop(binary: string, { network, file }: PathNetwork, source: number): Promise<PeerRun> {
  const { from, to, delayUs, cost } = network.graph;
  const rows = Array.from(from, (start, link) => `${start} ${to[link]} ${delayUs[link] / 1000} ${cost[link]}\n`);
  writeFileSync(`${file}.txt`, rows.join(""));
  const args = ["--file", `${file}.txt`, "--topo", "--id", "--src", `${source}`, "--cstr1", `${MAX_DELAY_US / 1000}`];
  const { stdout, wallMs, peakRssMb } = await runWatched(binary, args);
  const searchMs = reportedMs(stdout, /Execution takes (\d+) us/);
  return { searchMs, graphMs: reportedMs(stdout, /formation takes (\d+) us/), wallMs: wallMs - searchMs, peakRssMb };
}

export function reportedMs(output: string, microseconds: RegExp): number {
  const [, value] = microseconds.exec(output) ?? [];
  if (value === undefined) throw new Error(`BEST2COP printed nothing like ${microseconds}:\n${output}`);
  return Number(value) / 1000;
}
