import { fileURLToPath } from "node:url";
import { generateAreas } from "#generate";
import { MAX_DELAY_US, savedNetwork } from "../paths/networks.js";
import { runProgram, runSrte } from "../processes.js";
import {
  atLeast,
  atMost,
  fineMilliseconds,
  type Measure,
  megabytes,
  milliseconds,
  notMeasured,
  percent,
  times,
  whole,
} from "../report.js";
import { type Context, NO_NETWORKS, type Section } from "../section.js";
import { runBest2cope } from "./best2cope.js";
import { timeChanges } from "./change.js";
import type { InProcess } from "./in-process.js";

const NO_PEER = { productsMs: NaN, wallMs: NaN, peakRssMb: NaN };

async function measure(context: Context, nodeCount: number) {
  const name = `areas${nodeCount}`;
  context.progress(name);
  const { file, topology } = savedNetwork(context, name, generateAreas({ nodeCount, seed: 1 }));
  const script = fileURLToPath(new URL("in-process.js", import.meta.url));
  const warm: InProcess = JSON.parse(runProgram(process.execPath, [script, `${nodeCount}`]).stdout);
  const from = `a${Math.round(topology.nodes.length / 322)}b0`;
  // Every front is found, and each destination's best path is printed.
  const cold = runSrte([
    "path",
    "--topology",
    file,
    "--from",
    from,
    "--max-delay",
    `${MAX_DELAY_US}us`,
    "--threads",
    "1",
    "--json",
  ]);
  const peer = context.best2cop ? await runBest2cope(context.best2cop, topology, `${file}.txt`) : NO_PEER;
  return { name, warm, cold, peer, ...(await timeChanges(context, topology)) };
}

const areas: Section = {
  name: "areas",
  title: "Networks with areas",
  async run(context) {
    const sizes: Awaited<ReturnType<typeof measure>>[] = [];
    for (const nodeCount of [10_000, 100_000])
      if (context.wants(`areas${nodeCount}`)) sizes.push(await measure(context, nodeCount));
    if (sizes.length === 0) return NO_NETWORKS;
    const judged = (each: Measure) => (context.best2cop ? each : notMeasured(each, "needs --best2cop"));
    const measures = sizes.flatMap(({ name, warm, cold, peer }) =>
      [
        atLeast(`${name}: all fronts, against the C program`, peer.productsMs / warm.allFrontsMs, 5, times),
        atLeast(`${name}: cold start, against the C program`, peer.wallMs / cold.wallMs, 4, times),
        atMost(`${name}: share of the C program's memory`, cold.peakRssMb / peer.peakRssMb, 0.5, percent),
      ].map(judged),
    );
    const [small, large] = sizes;
    if (large) {
      measures.push(
        ...["a border", "an access"].map((kind, at) =>
          atMost(
            `${large.name}: one query from ${kind} router, over all fronts`,
            large.warm.queryMs[at] / large.warm.allFrontsMs,
            0.01,
            percent,
          ),
        ),
        atMost("Ten times the nodes: a link change", large.changeMs / small.changeMs, 2, times),
        atMost("Ten times the nodes: all fronts", large.warm.allFrontsMs / small.warm.allFrontsMs, 12, times),
        atMost("Ten times the nodes: cold start", large.cold.wallMs / small.cold.wallMs, 12, times),
        atMost("Ten times the nodes: memory", large.cold.peakRssMb / small.cold.peakRssMb, 12, times),
      );
    }
    const row = (label: string, cell: (size: typeof small) => string) => [label, ...sizes.map(cell)];
    const rows = [
      row("Points in all fronts", ({ warm }) => whole(warm.points)),
      row("All fronts, C program / srte", ({ peer, warm }) =>
        [peer.productsMs, warm.allFrontsMs].map(milliseconds).join(" / "),
      ),
      row("Cold start, C program / srte", ({ peer, cold }) => [peer.wallMs, cold.wallMs].map(milliseconds).join(" / ")),
      row("Peak RSS, C program / srte", ({ peer, cold }) =>
        [peer.peakRssMb, cold.peakRssMb].map(megabytes).join(" / "),
      ),
      row("One query, from a border / an access router", ({ warm }) => warm.queryMs.map(fineMilliseconds).join(" / ")),
      row("On NATS: from the put to the first answer", ({ putMs }) => milliseconds(putMs)),
      row("On NATS: from a link change to its answer", ({ changeMs }) => milliseconds(changeMs)),
      row("Bytes in a summary, mean", ({ warm }) => whole(warm.summaryBytes)),
    ];
    return { measures, tables: [{ header: ["Measure", ...sizes.map(({ name }) => name)], rows }] };
  },
};

export const AREA_SECTIONS: readonly Section[] = [areas];
