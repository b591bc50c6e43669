// One search in a process that has compiled nothing yet. Takes a ColdJob as JSON, and prints a ColdResult.

import { preferQuickCompilation } from "#runtime";
import type { Settings } from "#solvers/minmax";
import type { Instance } from "../dataset.js";
import { load, type Result, runTrial } from "./trial.js";

export interface ColdJob {
  readonly instance: Instance;
  readonly settings: Partial<Settings>;
}

export interface ColdResult extends Result {
  /** From opening the files to having the plan. */
  readonly totalMs: number;
}

const { instance, settings }: ColdJob = JSON.parse(process.argv[2]);
// As the optimizer service does.
preferQuickCompilation();
const startedAt = performance.now();
const result = runTrial(await load(instance), { settings });
console.log(JSON.stringify({ ...result, totalMs: performance.now() - startedAt } satisfies ColdResult));
