import { setTimeout as sleep } from "node:timers/promises";
import {
  type CallOptions,
  CreatePolicyResponse,
  DeletePolicyResponse,
  DeployPlanResponse,
  GetPolicyResponse,
  ListPoliciesResponse,
  ListRoutersResponse,
  type Policy,
  PolicyState,
  type SrteClient,
  UnreachableError,
} from "#api";
import { SrteError } from "#network";
import { EXIT } from "../../exit-codes.js";
import { attributeToInput, flagsUnder } from "../../input/origins.js";
import { CONSTRAINT_FLAGS, constraintsOf, GOAL_FLAGS, goalOf } from "../../input/path-goal.js";
import { unsafeOrderWarning } from "../../output/changes.js";
import { count } from "../../output/display.js";
import { printResponse, warn } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";
import { describeDeployment, describePolicies, describeRouters, policyTable, progressText } from "./describe.js";
import type { CreatePolicyFlags, DeployFlags, PolicyFlags } from "./flags.js";

const POLL_MS = 100;
const FLAGS = {
  ...flagsUnder("policy", {
    ...GOAL_FLAGS,
    ...CONSTRAINT_FLAGS,
    name: "the name",
    from: "--from",
    to: "--to",
    color: "--color",
  }),
  firstColor: "--first-color",
  stepTimeoutMs: "--step-timeout",
};

function callPolicyService<Result>(
  flags: PolicyFlags,
  call: (policies: SrteClient["policies"], options: CallOptions) => Promise<Result>,
): Promise<Result> {
  return callOnce(flags, async (client, options) => {
    try {
      return await call(client.policies, options);
    } catch (caught) {
      if (await isServiceOff(SrteError.from(caught), client, options)) {
        throw new SrteError("UNAVAILABLE", "the pcep service is not running; start it with --pcep-listen");
      }
      throw attributeToInput(caught, { flags: FLAGS });
    }
  });
}

/** On NATS, a service that was never started and one that has just failed are both UNAVAILABLE. The status tells. */
async function isServiceOff(error: SrteError, client: SrteClient, options: CallOptions): Promise<boolean> {
  if (error.code === "UNIMPLEMENTED") return true;
  if (error.code !== "UNAVAILABLE" || error instanceof UnreachableError) return false;
  const status = await client.suite.getStatus({}, options).catch(() => undefined);
  return status !== undefined && !status.replicas.some(({ roles }) => roles.includes("policy"));
}

/**
 * Polls the list of SR Policies until `isOver` or `--wait` runs out, and returns it with only the policies that
 * `isWatched` picks. Without `--wait` it returns nothing.
 */
function waitForRouters(
  flags: PolicyFlags,
  isWatched: (policy: Policy) => boolean,
  isOver = haveReported,
): Promise<ListPoliciesResponse | undefined> {
  const { network, wait } = flags;
  if (wait === undefined) return Promise.resolve(undefined);
  return callPolicyService(flags, async (policies, options) => {
    const until = performance.now() + wait;
    while (true) {
      const listed = await policies.listPolicies({ network }, options);
      const watched = { ...listed, policies: listed.policies.filter(isWatched) };
      if (isOver(watched) || performance.now() > until) return watched;
      await sleep(POLL_MS, undefined, options);
    }
  });
}

function haveReported({ policies }: ListPoliciesResponse): boolean {
  const waitingStates = [PolicyState.POLICY_STATE_PENDING, PolicyState.POLICY_STATE_DELETING];
  return !policies.some(({ status }) => status && waitingStates.includes(status.state));
}

/** Warns of SR Policies that are not installed, and returns the exit code. */
function checkInstalled(policies: readonly Policy[] = []): number {
  const unfinished = policies.filter(({ status }) => status?.state !== PolicyState.POLICY_STATE_INSTALLED);
  if (unfinished.length === 0) return EXIT.success;
  warn(`the routers have not done as asked for ${unfinished.length} of the policies; see srte policy list`);
  return EXIT.noSolution;
}

export async function create(name: string, flags: CreatePolicyFlags): Promise<number> {
  const { network, from, to, color } = flags;
  const policy = { name, from, to, color, goal: goalOf(flags), constraints: constraintsOf(flags) };
  const stored = await callPolicyService(flags, (policies, options) =>
    policies.createPolicy({ network, policy }, options),
  );
  const watched = (await waitForRouters(flags, (each) => each.name === name))?.policies;
  await printResponse(flags, CreatePolicyResponse, { policy: watched?.[0] ?? stored.policy }, (response) =>
    policyTable(response.policy ? [response.policy] : []),
  );
  return checkInstalled(watched);
}

export async function get(name: string, flags: PolicyFlags): Promise<undefined> {
  const response = await callPolicyService(flags, (policies, options) =>
    policies.getPolicy({ network: flags.network, name }, options),
  );
  await printResponse(flags, GetPolicyResponse, response, ({ policy }) => policyTable(policy ? [policy] : []));
}

export async function list(flags: PolicyFlags): Promise<undefined> {
  const response = await callPolicyService(flags, (policies, options) =>
    policies.listPolicies({ network: flags.network }, options),
  );
  await printResponse(flags, ListPoliciesResponse, response, describePolicies);
}

export async function remove(name: string, flags: PolicyFlags): Promise<number> {
  const response = await callPolicyService(flags, (policies, options) =>
    policies.deletePolicy({ network: flags.network, name, force: flags.force }, options),
  );
  const left = (await waitForRouters(flags, (each) => each.name === name))?.policies;
  const outcome = left?.length === 0 ? "Deleted" : "Deleting";
  await printResponse(flags, DeletePolicyResponse, response, () => [
    `${flags.force ? "Forgot" : outcome} policy ${name}`,
  ]);
  return checkInstalled(left);
}

export async function deploy(plan: number, flags: DeployFlags): Promise<number> {
  const { network, dryRun, firstColor, stepTimeout: stepTimeoutMs, stop } = flags;
  const response = await callPolicyService(flags, (policies, options) =>
    policies.deployPlan({ network, plan, dryRun, firstColor, stepTimeoutMs, stop }, options),
  );
  await printResponse(flags, DeployPlanResponse, response, () => describeDeployment(response, flags));
  const skipped = response.skipped.flatMap(({ demands }) => demands).length;
  if (skipped > 0) warn(`${count(skipped, "demand")} cannot be steered, so links may carry more than the plan says`);
  for (const warning of unsafeOrderWarning(response.order)) warn(warning);
  const deployed = await waitForRouters(
    flags,
    ({ segments }) => segments.length > 0,
    (listed) => (listed.progress ? listed.progress.stopReason !== "" : haveReported(listed)),
  );
  const exitCode = deployed ? checkDeployed(deployed, response) : EXIT.success;
  return skipped > 0 ? EXIT.noSolution : exitCode;
}

/** Warns unless the routers hold the plan, and returns the exit code. */
function checkDeployed({ progress, policies, refused }: ListPoliciesResponse, { skipped }: DeployPlanResponse): number {
  if (progress) {
    warn(`the deployment ${progressText(progress)}`);
    return EXIT.noSolution;
  }
  // A reaction may have replaced the plan already, and its deployment may be complete.
  const known = new Set(skipped.flatMap(({ demands }) => demands));
  const lost = refused.flatMap(({ demands }) => demands).filter((name) => !known.has(name));
  if (lost.length === 0) return checkInstalled(policies);
  warn(`the routers refused the routes of ${count(lost.length, "demand")}; see srte policy list`);
  return EXIT.noSolution;
}

export async function routers(flags: PolicyFlags): Promise<undefined> {
  const response = await callPolicyService(flags, (policies, options) =>
    policies.listRouters({ network: flags.network }, options),
  );
  await printResponse(flags, ListRoutersResponse, response, describeRouters);
}
