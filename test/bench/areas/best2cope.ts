import { writeFileSync } from "node:fs";
import type { TopologySpec } from "#network";
import { reportedMs } from "../paths/best2cop.js";
import { MAX_DELAY_US } from "../paths/networks.js";
import { runWatched } from "../processes.js";

/** Runs BEST2COP's C program in its multi-area mode, BEST2COPE. It recognizes ABRs by their names. */
export async function runBest2cope(binary: string, { links }: TopologySpec, file: string) {
  const label = (name: string) => name.replace(/^a(\d+)b(\d)$/, "ABR0.$1.$2");
  const rows = links.map(
    ({ from, to, delayUs = 0, cost, area }) => `${label(from)} ${label(to)} ${delayUs / 1000} ${cost} ${area}\n`,
  );
  writeFileSync(file, rows.join(""));
  const areaCount = new Set(links.map(({ area }) => area)).size;
  const args = ["--file", file, "--areas", `${areaCount}`, "--labels", "--cstr1", `${MAX_DELAY_US / 1000}`];
  const { stdout, wallMs, peakRssMb } = await runWatched(binary, args);
  return { productsMs: reportedMs(stdout, /cartesian products\) takes (\d+) us/), wallMs, peakRssMb };
}
