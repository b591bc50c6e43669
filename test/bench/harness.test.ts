import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { Audit } from "./audit.js";
import { openDataset } from "./dataset.js";
import { generateSeries } from "./generated-data.js";
import { rescore } from "./minmax/rescore.js";
import { calibrate, parseSrteLs } from "./minmax/srte-ls.js";
import { load, runTrial } from "./minmax/trial.js";
import { atLeast, atMost, percent } from "./report.js";
import { median, spread } from "./statistics.js";

const root = mkdtempSync(join(tmpdir(), "srte-bench-test-"));
afterAll(() => rmSync(root, { recursive: true, force: true }));

function dataFolder(path, matrices = 2) {
  const folder = join(root, path);
  mkdirSync(folder, { recursive: true });
  return { folder, series: generateSeries(folder, { nodeCount: 12, matrices }) };
}

const loaded = await load(dataFolder("plain/zoo", 1).series[0]);
const honest = runTrial(loaded, { settings: { timeLimitMs: Infinity, maxIterations: 50 } });

describe("rescoring", () => {
  function failures(claims, { published, reference } = {}) {
    const audit = new Audit(reference, () => {});
    rescore(audit, { ...loaded, instance: { ...loaded.instance, published } }, { ...honest, ...claims });
    return audit.failures;
  }
  const scoring = (score) => ({ readTopology() {}, readDemands() {}, scorePlan: () => score });
  const [[demand, list]] = honest.routes;

  test("passes an honest result", () => {
    expect(failures({}, { published: honest.maxUtilization, reference: scoring(honest.maxUtilization) })).toEqual([]);
  });

  test.each([
    ["a wrong score", { maxUtilization: honest.maxUtilization * 0.9999 }, {}, /the replay gives/],
    ["lost routes", { routes: [] }, {}, /the replay gives/],
    ["a list that is too long", { routes: [[demand, [list[0], ...list]]] }, {}, /not allowed/],
    ["a list that stops short", { routes: [[demand, [list[0]]]] }, {}, /not allowed/],
    ["a wrong count of changes", { changed: honest.changed - 1 }, {}, /routes changed/],
    ["a bound above the plan", { lowerBound: honest.maxUtilization * 1.01 }, {}, /above the plan/],
    ["a bound above a published value", {}, { published: honest.lowerBound * 0.999 }, /above the published/],
    ["an evaluator's other score", {}, { reference: scoring(9) }, /outside evaluator gives 9/],
    ["an evaluator's NaN", {}, { reference: scoring(NaN) }, /outside evaluator gives NaN/],
  ])("fails on %s", (_, claims, options, message) => {
    expect(failures(claims, options)).toEqual([expect.stringMatching(message)]);
  });
});

describe("the data folder", () => {
  test("may be a checkout of REPETITA, with no published values", () => {
    const { series } = dataFolder("checkout/data/2016TopologyZooUCL_inverseCapacity");
    for (const path of ["checkout", "checkout/data"]) expect(openDataset(join(root, path)).zoo).toEqual([series]);
  });

  test("gives each matrix its published value", () => {
    const { folder } = dataFolder("selection/zoo");
    writeFileSync(join(folder, "best-published.csv"), "topology,matrix,max_utilization\nbackbone12,0001,0.9\n");
    expect(openDataset(join(root, "selection")).zoo[0].map(({ published }) => published)).toEqual([undefined, 0.9]);
  });

  test("is refused when it holds nothing", () => {
    expect(() => openDataset(join(root, "missing"))).toThrow(/holds no REPETITA instances/);
  });
});

test("the peer's output is read with or without its count of rerouted demands", () => {
  const output = "total time (ms):  290\noptimization time (ms): 67\nutilization (after):  1.25\n";
  expect(parseSrteLs(output)).toEqual({ totalMs: 290, solveMs: 67, maxUtilization: 1.25, changed: NaN });
  expect(parseSrteLs(`${output}rerouted demands:  7\n`).changed).toBe(7);
  expect(() => parseSrteLs("usage")).toThrow(/printed no/);
});

test("calibration finds the iterations that take the time", () => {
  const timeMs = (iterations) => 50 + iterations / 100;
  expect(Math.abs(timeMs(calibrate(timeMs, 1000)) - 1000)).toBeLessThanOrEqual(100);
});

test("a target is met at its value, and never by a missing one", () => {
  const verdicts = (judge) => [0.4, 0.5, 0.6, NaN].map((value) => judge("share", value, 0.5, percent).verdict);
  expect(verdicts(atLeast)).toEqual(["MISSED", "met", "met", "MISSED"]);
  expect(verdicts(atMost)).toEqual(["met", "met", "MISSED", "MISSED"]);
});

test("medians and samples", () => {
  expect([[10, 2, 9], [4, 1], []].map(median)).toEqual([9, 2.5, NaN]);
  expect(spread([1, 2, 3, 4, 5], 3)).toEqual([1, 3, 5]);
});

test("a run succeeds on right results, and fails loudly on a wrong one", () => {
  const args = ["dist/test/bench/main.js", "zoo", "--data", join(root, "plain")];
  const bench = (...more) => spawnSync(process.execPath, [...args, ...more], { encoding: "utf8" });
  expect(bench()).toMatchObject({ status: 0, stdout: expect.stringMatching(/no best-published.csv.*not measured/) });

  const evaluator = join(root, "evaluator.mjs");
  writeFileSync(
    evaluator,
    "const nine = () => 9; export { nine as readTopology, nine as readDemands, nine as scorePlan };",
  );
  expect(bench("--reference", evaluator)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("## FAILED"),
    stderr: expect.stringContaining("WRONG RESULT: backbone12 0000"),
  });
});
