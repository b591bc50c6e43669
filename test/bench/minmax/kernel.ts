import { isDeepStrictEqual } from "node:util";
import { firstMatrices, nameOf } from "../dataset.js";
import { atLeast, milliseconds, times, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { geometricMean, medianOf } from "../statistics.js";
import { solveCold } from "./runners.js";
import { busyMs, load, SEEDS } from "./trial.js";

const NETWORKS = ["Interoute", "Cogentco", "rf6461", "rf1239"];
/** Long enough that only the iterations end a search. JSON cannot carry Infinity to the other process. */
const NO_TIME_LIMIT_MS = 3_600_000;

export const kernel: Section = {
  name: "kernel",
  title: "The SIMD kernel against plain JavaScript",
  async run({ data, audit, progress }) {
    const rows: string[][] = [];
    const speedUps: number[] = [];
    for (const instance of firstMatrices(data, NETWORKS)) {
      progress(instance.network);
      const loaded = await load(instance);
      const maxIterations = Math.max(1, solveCold(audit, loaded, { seed: SEEDS[0] }).iterations);
      const pairs = SEEDS.map((seed) => {
        const settings = { seed, maxIterations, timeLimitMs: NO_TIME_LIMIT_MS };
        const plain = solveCold(audit, loaded, { ...settings, kernel: "plain" });
        const simd = solveCold(audit, loaded, { ...settings, kernel: "simd" });
        audit.check(nameOf(instance), () => {
          if (!isDeepStrictEqual(plain.routes, simd.routes))
            throw new Error(`the kernels' plans differ at seed ${seed}`);
        });
        return { plainMs: busyMs(plain), simdMs: busyMs(simd) };
      });
      const plainMs = medianOf(pairs, (pair) => pair.plainMs);
      const simdMs = medianOf(pairs, (pair) => pair.simdMs);
      speedUps.push(plainMs / simdMs);
      rows.push([
        instance.network,
        whole(maxIterations),
        milliseconds(plainMs),
        milliseconds(simdMs),
        times(plainMs / simdMs),
      ]);
    }
    if (rows.length === 0) return NO_NETWORKS;
    return {
      measures: [atLeast("SIMD kernel: speed-up, geometric mean", geometricMean(speedUps), 1, times)],
      tables: [{ header: ["Network", "Iteration limit", "Plain", "SIMD", "Speed-up"], rows }],
    };
  },
};
