import type { DeploymentName } from "../fault-test/deployments.js";
import { describeRun } from "../fault-test/describe.js";
import { type Outcome, outcomeOf } from "../fault-test/history.js";
import { RELEASED_FAULTS } from "../fault-test/released-faults.js";
import { type RunResult, runFaultTest } from "../fault-test/run.js";
import { atLeast, atMost, type Measure, notMeasured, type Table, whole } from "./report.js";
import type { Context, Findings, Section } from "./section.js";
import { programIn } from "./server.js";

/** The two seeds of one nats-server limit its store in different ways. A call costs most on a cluster. */
const RUNS: readonly { deployment: DeploymentName; seed: number; calls: number; faults: number }[] = [
  { deployment: "embedded", seed: 1, calls: 35_000, faults: 70 },
  { deployment: "nats", seed: 1, calls: 20_000, faults: 65 },
  { deployment: "nats", seed: 2, calls: 20_000, faults: 65 },
  { deployment: "cluster", seed: 1, calls: 25_000, faults: 100 },
];
const OUTCOMES: readonly Outcome[] = ["acknowledged", "refused", "given up"];

export const faults: Section = {
  name: "faults",
  title: "The fault test",
  async run(context) {
    const longForm = await runLongForm(context);
    const released = await runReleased(context);
    return {
      measures: [...longForm.measures, released.measure],
      tables: [...longForm.tables, ...released.tables],
    };
  },
};

async function runLongForm({ audit, progress }: Context): Promise<Findings> {
  const results: RunResult[] = [];
  for (const run of RUNS) {
    const subject = `${run.deployment}, seed ${run.seed}`;
    // Not in the benchmark's scratch folder, since the logs of a failed run must outlive it.
    const result = await runFaultTest({ ...run, progress: (message) => progress(`${subject}: ${message}`) });
    audit.check(`the fault test, ${subject}`, () => {
      if (result.violations.length > 0) throw new Error(describeRun(result));
    });
    results.push(result);
  }
  const calls = results.flatMap(({ history }) => history.calls);
  const faultCount = results.flatMap(({ history }) => history.faults).length;
  const violations = results.flatMap((result) => result.violations);
  return {
    measures: [
      atLeast("Fault test: calls", calls.length, 100_000, whole),
      atLeast("Fault test: faults", faultCount, 300, whole),
      atMost("Fault test: violations", violations.length, 0, whole),
      atMost("Fault test: calls that hang", calls.filter((call) => outcomeOf(call) === "open").length, 0, whole),
    ],
    tables: [
      {
        header: [
          "Deployment",
          "Store limit",
          "Calls",
          "Acknowledged",
          "Refused",
          "Given up",
          "Faults",
          "Violations",
          "Seconds",
        ],
        rows: results.map(({ history, storeLimit, violations, seconds }, at) => [
          RUNS[at].deployment,
          storeLimit,
          whole(history.calls.length),
          ...OUTCOMES.map((outcome) => whole(history.calls.filter((call) => outcomeOf(call) === outcome).length)),
          whole(history.faults.length),
          whole(violations.length),
          whole(seconds),
        ]),
      },
    ],
  };
}

async function runReleased({ released, scratch, progress }: Context): Promise<{ measure: Measure; tables: Table[] }> {
  const measureOf = (caught: number) =>
    atLeast("Fault test: known faults caught in the release", caught, RELEASED_FAULTS.length, whole);
  if (!released) return { measure: notMeasured(measureOf(0), "needs --released"), tables: [] };
  const program = programIn(released);
  const rows: string[][] = [];
  let caught = 0;
  for (const { title, violation, run } of RELEASED_FAULTS) {
    progress(`the release: ${title}`);
    const { violations, history } = await runFaultTest({ ...run, program, scratch });
    const found = new Set(violations.map(({ kind }) => kind));
    if (found.has(violation)) caught++;
    rows.push([title, run.deployment, whole(history.calls.length), violation, [...found].join(", ") || "nothing"]);
  }
  const header = ["Known fault of the release", "Deployment", "Calls", "Expected", "Found"];
  return { measure: measureOf(caught), tables: [{ header, rows }] };
}
