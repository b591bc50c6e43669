import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import {
  type AutomaticColors,
  type CallOptions,
  type DeployPlanRequest,
  type DeployPlanResponse,
  type PolicyChange,
  PolicyRow,
  type Refusal,
} from "#api";
import { between, checkSetting, SrteError, TIME_LIMIT } from "#network";
import { type DemandGroup, groupDemands, pairOf } from "./demand-groups.js";
import type { Dependencies } from "./dependencies.js";
import { type LoadedPlan, loadPlan } from "./load-plan.js";
import { orderSteps } from "./order-steps.js";
import { type PlannedPolicies, planPolicies } from "./plan-policies.js";
import { COLORS_KEY, DEPLOYMENT_KEY, EditedRows, MSDS_KEY, type Rows } from "./policy-table.js";
import { advanceRollout, type RolloutContext, rolloutIn, startRollout } from "./rollout.js";
import { checkPolicyCount, hasFailed, identityOf, operatorPoliciesIn, PLAN_PREFIX } from "./rows.js";
import { changedMsds, sessionMsdsIn, storeMsds } from "./session-msds.js";
import { findTransition } from "./transition.js";

const DEFAULT_STEP_TIMEOUT_MS = 30_000;
const MAX_ATTEMPTS = 20;

/** Someone's request, or the service's own: for a newer plan, or for the same plan in a new order. */
export type DeployCause = DeployPlanRequest | "newer plan" | "reorder";

interface Draft extends PlannedPolicies {
  readonly groups: readonly DemandGroup[];
  readonly colors: AutomaticColors;
}

export function checkDeployRequest({ firstColor, stepTimeoutMs }: DeployPlanRequest): void {
  checkSetting("firstColor", firstColor, between(1, 4_000_000_000));
  checkSetting("stepTimeoutMs", stepTimeoutMs, TIME_LIMIT);
}

/**
 * Replaces the steps that remain with those from what the routers hold to the plan, and makes the first.
 * Resolves to undefined if the service itself asked, and plans are no longer deployed.
 */
export async function deploy(
  deps: Dependencies,
  cause: DeployCause,
  contextOf: (plan: LoadedPlan) => RolloutContext,
  options: CallOptions,
): Promise<DeployPlanResponse | undefined> {
  const request = typeof cause === "string" ? undefined : cause;
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const rows = await deps.table.read(options);
    const deployment = rows.get(DEPLOYMENT_KEY)?.deployment;
    const earlier = rolloutIn(rows);
    if (!request && !deployment && !earlier) return undefined;
    const stop = request ? request.stop : !deployment;
    const plan = await loadPlan(deps, rows, { plan: 0, dryRun: false, ...request, stop }, options);
    if (request && !request.dryRun && !stop && (deployment?.plan ?? 0) > plan.id) break;

    // An operator's request tries every route again, and does not wait for routers that have gone.
    const isRetry = request !== undefined && !stop;
    const refusals = request ? [] : (deployment?.refused ?? []);
    const continued = cause === "reorder" || (cause === "newer plan" && !earlier?.stopReason) ? earlier : undefined;
    const headEnds = new Set([...plan.sessionMsds.keys(), ...(continued?.headEnds ?? [])]);
    // It also forgets the MSDs of the sessions that have ended.
    const ended = isRetry ? [...sessionMsdsIn(rows).keys()] : [];
    const msds = new Map([...ended.map((name) => [name, Infinity] as const), ...plan.sessionMsds]);
    const draft = draftPolicies(rows, { ...plan, sessionMsds: msds }, refusals, request?.firstColor);
    const { policies, skipped, colors } = draft;
    const refused = new Set(refusals.map(({ policy }) => policy));
    const stillRefused = new Set(draft.refusals.map(({ policy }) => policy));
    const transition = findTransition({ ted: plan.ted, rows, policies, headEnds, refused, stillRefused, isRetry });
    const { steps, order } = await orderSteps(deps, plan, draft.groups, transition, options);
    const { created, updated, deleted } = transition;
    const unchanged = policies.length - created.length - updated.length;
    const response = { plan: plan.id, created, updated, deleted, unchanged, skipped, steps: steps.map(namesOf), order };
    if (request?.dryRun) return response;

    const stepTimeoutMs =
      request?.stepTimeoutMs ?? deployment?.stepTimeoutMs ?? earlier?.stepTimeoutMs ?? DEFAULT_STEP_TIMEOUT_MS;
    const stored = {
      plan: plan.id,
      firstColor: colors.firstColor,
      skipped,
      refused: draft.refusals,
      stepTimeoutMs,
      order,
      demandSet: plan.demandSet,
    };
    const id = cause === "newer plan" && continued ? continued.id : randomUUID();
    const rollout = {
      id,
      networkRevision: plan.ted.reference.revision,
      stepTimeoutMs,
      headEnds: [...headEnds],
      refusingHeadEnds: isRetry ? [] : refusingHeadEnds(rows),
    };
    const isStored = await deps.table.transact((newest, edits) => {
      if (!isDeepStrictEqual(basisOf(newest), basisOf(rows))) return false;
      const edited = new EditedRows(newest, edits);
      // Written even if it is the same, so that a call which was given up before this one cannot commit after it.
      edits.set(DEPLOYMENT_KEY, stop ? undefined : PolicyRow.fromPartial({ deployment: stored }));
      if (!stop && !isDeepStrictEqual(colors, newest.get(COLORS_KEY)?.colors)) {
        edited.set(COLORS_KEY, PolicyRow.fromPartial({ colors }));
      }
      if (isRetry) storeMsds(edited, changedMsds(newest, plan.ted.network, msds));
      startRollout(edited, rollout, steps);
      advanceRollout(edited, contextOf(plan));
      return true;
    }, options);
    if (isStored) return response;
  }
  throw new SrteError("ABORTED", "another deployment came in between; try again");
}

/** The policies that a plan needs, and the refusals that hold with it. */
export function draftPolicies(
  rows: Rows,
  plan: LoadedPlan,
  refusals: readonly Refusal[],
  givenFirstColor: number | undefined,
): Draft {
  const others = operatorPoliciesIn(rows);
  const takenIdentities = new Set(others.map(identityOf));
  const refused = new Set(refusals.flatMap(({ demands }) => demands));
  const concerned = plan.demands.filter(({ name }) => plan.routes.has(name) || refused.has(name));
  // A policy that is being deleted carries its demands until its head-end removes it.
  const stored = [...rows.values()].flatMap(({ policy }) => (policy?.name.startsWith(PLAN_PREFIX) ? policy : []));
  const pairs = new Set([...concerned, ...stored].map(pairOf));
  // The demands that stay on the IGP between these ends take colours too, so that those can be configured in advance.
  const demands = plan.demands.filter((demand) => pairs.has(pairOf(demand)));
  const { groups, colors } = groupDemands({ rows, demands, givenFirstColor, takenIdentities });
  const sessionMsds = new Map([...sessionMsdsIn(rows), ...plan.sessionMsds]);
  const planned = planPolicies({ ...plan, sessionMsds, groups, takenIdentities, refusals });
  checkPolicyCount(planned.policies.length + others.length);
  return { ...planned, groups, colors };
}

function refusingHeadEnds(rows: Rows): string[] {
  const withRefusals = rows.get(DEPLOYMENT_KEY)?.deployment?.refused.flatMap(({ headEnd }) => headEnd || []) ?? [];
  const withFailures = [...rows.values()].flatMap((row) => (row.policy && hasFailed(row) ? row.policy.from : []));
  return [...new Set([...withRefusals, ...withFailures])];
}

/** The steps were worked out outside a transaction, and hold only while this is the same. */
function basisOf(rows: Rows): unknown {
  const { id, step } = rolloutIn(rows) ?? {};
  return [rows.get(DEPLOYMENT_KEY), rows.get(MSDS_KEY), id, step, new Set(operatorPoliciesIn(rows).map(identityOf))];
}

function namesOf(changes: readonly PolicyChange[]) {
  return { policies: changes.map(({ name }) => name) };
}
