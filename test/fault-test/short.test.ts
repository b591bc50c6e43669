import { expect, test } from "vitest";
import { DEPLOYMENT_NAMES } from "./deployments.js";
import { describeRun } from "./describe.js";
import { FAULT_KINDS } from "./history.js";
import { runFaultTest } from "./run.js";

/** Far above the usual half minute, since a run that finds a hang waits for it before it reports. */
const LONG = { timeout: 600_000 };
const SIZE = { seed: 1, calls: 2_000, faults: 7 };

test.each(DEPLOYMENT_NAMES)("%s: no fault makes a call hang, or undoes or loses a write", LONG, async (deployment) => {
  const result = await runFaultTest({ ...SIZE, deployment });
  expect(result.violations.length, describeRun(result)).toBe(0);
  expect(new Set(result.history.faults.map(({ kind }) => kind))).toEqual(new Set(FAULT_KINDS));
});
