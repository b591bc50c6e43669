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
import { count } from "../../output/display.js";
import { printResponse, warn } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";
import { describeDeployment, describePolicies, describeRouters, policyTable } from "./describe.js";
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
 * Polls the SR Policies that `isWatched` picks until their head-ends have reported or `--wait` runs out, and returns
 * them. Without `--wait` it returns nothing.
 */
function waitForRouters(flags: PolicyFlags, isWatched: (policy: Policy) => boolean): Promise<Policy[] | undefined> {
  const { network, wait } = flags;
  const isWaiting = ({ status }: Policy) =>
    status?.state === PolicyState.POLICY_STATE_PENDING || status?.state === PolicyState.POLICY_STATE_DELETING;
  if (wait === undefined) return Promise.resolve(undefined);
  return callPolicyService(flags, async (policies, options) => {
    const until = performance.now() + wait;
    while (true) {
      const watched = (await policies.listPolicies({ network }, options)).policies.filter(isWatched);
      if (!watched.some(isWaiting) || performance.now() > until) return watched;
      await sleep(POLL_MS, undefined, options);
    }
  });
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
  const watched = await waitForRouters(flags, (each) => each.name === name);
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
  const left = await waitForRouters(flags, (each) => each.name === name);
  const outcome = left?.length === 0 ? "Deleted" : "Deleting";
  await printResponse(flags, DeletePolicyResponse, response, () => [
    `${flags.force ? "Forgot" : outcome} policy ${name}`,
  ]);
  return checkInstalled(left);
}

export async function deploy(plan: number, flags: DeployFlags): Promise<number> {
  const { network, dryRun, firstColor, stop } = flags;
  const response = await callPolicyService(flags, (policies, options) =>
    policies.deployPlan({ network, plan, dryRun, firstColor, stop }, options),
  );
  await printResponse(flags, DeployPlanResponse, response, () => describeDeployment(response, flags));
  const skipped = response.skipped.flatMap(({ demands }) => demands).length;
  if (skipped > 0) warn(`${count(skipped, "demand")} cannot be steered, so links may carry more than the plan says`);
  const deployed = await waitForRouters(flags, ({ segments }) => segments.length > 0);
  const exitCode = checkInstalled(deployed);
  return skipped > 0 ? EXIT.noSolution : exitCode;
}

export async function routers(flags: PolicyFlags): Promise<undefined> {
  const response = await callPolicyService(flags, (policies, options) =>
    policies.listRouters({ network: flags.network }, options),
  );
  await printResponse(flags, ListRoutersResponse, response, describeRouters);
}
