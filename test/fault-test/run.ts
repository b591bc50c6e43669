import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Random } from "#routing";
import { ACTION_NAMES, type ActionName } from "./actions.js";
import { endsWithin } from "./bounded.js";
import { checkHistory } from "./checker/index.js";
import type { Violation } from "./checker/violation.js";
import { type Deployment, type DeploymentName, type Member, openDeployment } from "./deployments.js";
import { type PlannedFault, planFaults } from "./fault-plan.js";
import { caughtUp, injectFaults } from "./faults.js";
import { BALLAST } from "./fill.js";
import { FAULT_KINDS, type FaultKind, type History, type Request } from "./history.js";
import { Recorder } from "./recorder.js";
import { NETWORKS, Workload } from "./workload.js";

export interface RunOptions {
  readonly deployment: DeploymentName;
  /** Fixes the faults and each client's actions, but not how they interleave. */
  readonly seed: number;
  /** At least so many are made: the clients go on until the faults are over. */
  readonly calls: number;
  readonly faults: number;
  /** The `srte` program to test. The default is this checkout's. */
  readonly program?: string | undefined;
  /** The default for each of these is all. A target is the start of a member's name. */
  readonly actions?: readonly ActionName[] | undefined;
  readonly faultKinds?: readonly FaultKind[] | undefined;
  readonly targets?: readonly string[] | undefined;
  /** How long a healed suite may take to end its calls. The default is a minute. */
  readonly boundMs?: number | undefined;
  /** Where the run makes its folder. The default is the system's temporary folder. */
  readonly scratch?: string;
  readonly progress?: (message: string) => void;
}

export interface RunResult {
  readonly history: History;
  readonly violations: readonly Violation[];
  readonly storeLimit: string;
  readonly seconds: number;
  /** Holds the history and the logs. It is kept only if there are violations. */
  readonly folder: string;
}

const DEFAULT_BOUND_MS = 60_000;
/** A kill ends the calls that hang, so the faults pause this often, until every call has ended. */
const FAULTS_PER_ROUND = 10;
const MAX_CALLS_BEFORE_FAULTS = 500;
/** A round ends if its calls come more slowly than this. */
const MAX_MS_PER_CALL = 50;

const FINAL_READS: readonly Request[] = [
  { type: "get", series: "topology" },
  { type: "get", series: "demands" },
  { type: "listPlans" },
  { type: "listReservations" },
];

/** Runs clients and faults against one deployment, and checks what the clients saw. */
export async function runFaultTest(options: RunOptions): Promise<RunResult> {
  const { seed, program, scratch = tmpdir(), boundMs = DEFAULT_BOUND_MS } = options;
  const startedAt = performance.now();
  const folder = mkdtempSync(join(scratch, "srte-faults-"));
  const history: History = { calls: [], faults: [], processFailures: [] };
  const onCrash = (name: string, status: string) =>
    history.processFailures.push({ process: name, time: performance.now(), problem: `it ended with ${status}` });
  const deployment = await openDeployment(options.deployment, { program, seed, folder, onCrash });
  const recorder = new Recorder(history, deployment.gateways, boundMs);
  // A signal would otherwise skip the exit handler that kills the members, and leave frozen ones behind.
  const exit = () => process.exit(1);
  process.on("SIGINT", exit).on("SIGTERM", exit);
  try {
    await start(deployment.members);
    await runRounds(deployment, recorder, options);
  } finally {
    await recorder.close();
    await deployment.close();
    process.off("SIGINT", exit).off("SIGTERM", exit);
  }
  // Written first, so that it outlives a failure of the checker. `timeOrigin` relates its times to those of the logs.
  writeFileSync(join(folder, "history.json"), JSON.stringify({ timeOrigin: performance.timeOrigin, ...history }));
  const violations = checkHistory(history);
  if (violations.length === 0) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  const seconds = (performance.now() - startedAt) / 1000;
  return { history, violations, storeLimit: deployment.storeLimit, seconds, folder };
}

async function start(members: readonly Member[]): Promise<void> {
  const nodes = members.filter(({ healthUrl }) => healthUrl);
  await Promise.all(nodes.map((node) => node.process.start()));
  await Promise.all(nodes.map(caughtUp));
  // The first creates the streams alone.
  const [first, ...others] = members.filter(({ healthUrl }) => !healthUrl);
  await first.process.start();
  await Promise.all(others.map((member) => member.process.start()));
}

/** Ends early once the suite is stuck, since further rounds would only wait. */
async function runRounds({ members }: Deployment, recorder: Recorder, options: RunOptions): Promise<void> {
  const { actions = ACTION_NAMES, boundMs = DEFAULT_BOUND_MS } = options;
  const { calls, faults, processFailures } = recorder.history;
  const random = new Random(options.seed);
  const workload = new Workload(recorder, actions, random);
  const rounds = planRounds(random, members, options);
  for (const network of [...NETWORKS, BALLAST]) {
    const isPut = await recorder.require("call after healing", network, { type: "put", series: "topology" });
    if (!isPut) return;
  }
  for (const { plan, callsByEnd } of rounds) {
    let isHealed = false;
    const healing = injectFaults(plan, members, recorder).then(() => {
      isHealed = true;
    });
    const stopAt = performance.now() + MAX_MS_PER_CALL * (callsByEnd - calls.length);
    await workload.runUntil(() => isHealed && (calls.length >= callsByEnd || performance.now() > stopAt));
    await healing;
    const haveEnded = await endsWithin(boundMs, workload.ended());
    options.progress?.(`${calls.length} calls, ${faults.length} faults`);
    if (!haveEnded || processFailures.length > 0) return;
    await probe(recorder);
    if (calls.some(({ failedStep }) => failedStep)) return;
  }
}

/** The first round has no faults. */
function planRounds(random: Random, members: readonly Member[], options: RunOptions) {
  const { calls, faults, faultKinds = FAULT_KINDS, targets = [""] } = options;
  const names = members.map(({ name }) => name).filter((name) => targets.some((start) => name.startsWith(start)));
  if (names.length === 0) throw new Error(`no member's name starts with ${targets.join(" or ")}`);
  const plan = planFaults(random, faults, faultKinds, names);
  const callsBefore = faults > 0 ? Math.min(MAX_CALLS_BEFORE_FAULTS, calls / 4) : calls;
  const rounds: { plan: PlannedFault[]; callsByEnd: number }[] = [{ plan: [], callsByEnd: callsBefore }];
  for (let from = 0; from < faults; from += FAULTS_PER_ROUND) {
    const to = Math.min(faults, from + FAULTS_PER_ROUND);
    rounds.push({ plan: plan.slice(from, to), callsByEnd: callsBefore + ((calls - callsBefore) * to) / faults });
  }
  return rounds;
}

/** Reads all that is stored, so that a lost write shows, and then checks that every network takes a write. */
async function probe(recorder: Recorder): Promise<void> {
  const probeNetwork = async (network: string) => {
    for (const request of [...FINAL_READS, { type: "put", series: "topology" } as const]) {
      const hasWorked = await recorder.require("call after healing", network, request);
      if (!hasWorked) return;
    }
  };
  await Promise.all([...NETWORKS, BALLAST].map(probeNetwork));
}
