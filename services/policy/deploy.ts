import {
  type CallOptions,
  createServiceClient,
  type DeployPlanRequest,
  type DeployPlanResponse,
  type Plan,
  type Policy,
  PolicyRow,
  SERVICES,
} from "#api";
import { between, checkSetting, SrteError } from "#network";
import { followForever, watchNewestVersion } from "#runtime";
import type { Dependencies } from "./dependencies.js";
import { PLAN_PREFIX, type PlanInput, planPolicies } from "./plan-policies.js";
import { DEPLOYMENT_KEY, type Edits, type Rows } from "./policy-table.js";
import { checkPolicyCount, identityOf, isSameIntent, rowFor, rowToDelete } from "./rows.js";

/** Clear of the small numbers that people choose: FRRouting cannot hold a PCE's policy beside its own of one colour. */
const DEFAULT_FIRST_COLOR = 1_000;

/** What a deployment needs from outside the table. */
interface LoadedPlan extends Pick<PlanInput, "ted" | "routes" | "demands" | "sessionMsds"> {
  /** 0 for the IGP alone. */
  readonly id: number;
}

/** Answers DeployPlan. */
export async function deployPlan(
  deps: Dependencies,
  request: DeployPlanRequest,
  options: CallOptions,
): Promise<DeployPlanResponse> {
  const { dryRun, stop } = request;
  const firstColor = checkSetting("firstColor", request.firstColor, between(1, 4_000_000_000));
  const plan = await loadPlan(deps, request, options);
  return deps.table.transact((rows, edits) => {
    if (dryRun) return replaceDeployment(rows, new Map(), plan, firstColor);
    const deployedId = rows.get(DEPLOYMENT_KEY)?.deployment?.plan ?? 0;
    if (!stop && deployedId > plan.id) throw new SrteError("ABORTED", "a newer plan was deployed meanwhile");
    const response = replaceDeployment(rows, edits, plan, firstColor);
    if (stop) edits.set(DEPLOYMENT_KEY, undefined);
    return response;
  }, options);
}

/** While plans are being deployed, deploys each newer one that is installed. It resolves once `signal` fires. */
export function followInstalledPlans(deps: Dependencies, signal: AbortSignal): Promise<void> {
  const { bus, log, network, table } = deps;
  async function* watchPlans() {
    // The network may be stored later, or deleted and stored again.
    for await (const version of watchNewestVersion(bus, network, signal)) {
      try {
        if (version) yield* createServiceClient(SERVICES.plans, bus).watchPlans({ network }, { signal });
      } catch (caught) {
        if (SrteError.from(caught).code !== "NOT_FOUND") throw caught;
      }
    }
  }
  async function deployIfNewer(): Promise<void> {
    const options = { signal };
    if (!(await table.read(options)).has(DEPLOYMENT_KEY)) return;
    const plan = await loadPlan(deps, { plan: 0, dryRun: false, stop: false }, options);
    await table.transact((rows, edits) => {
      const deployed = rows.get(DEPLOYMENT_KEY)?.deployment;
      if (deployed && deployed.plan < plan.id) replaceDeployment(rows, edits, plan, undefined);
    }, options);
  }
  return followForever("the plans", watchPlans, deployIfNewer, signal, log);
}

/** With `stop`, the plan has no routes. */
async function loadPlan(
  { bus, network, loadTed, listRouters }: Dependencies,
  { plan: requestedId, dryRun, stop }: Pick<DeployPlanRequest, "plan" | "dryRun" | "stop">,
  options: CallOptions,
): Promise<LoadedPlan> {
  const ted = await loadTed();
  const plans = createServiceClient(SERVICES.plans, bus);
  const installed = (await plans.getPlan({ network }, options)).plan;
  const plan = requestedId === 0 ? installed : (await plans.getPlan({ network, id: requestedId }, options)).plan;
  const id = idOf(plan);
  if (!dryRun && id !== idOf(installed)) {
    throw new SrteError("FAILED_PRECONDITION", `plan ${id} is not the installed one; approve it, or ask for a dry run`);
  }
  const routes = stop ? [] : (plan?.routes ?? []);
  if (routes.length === 0) return { id, ted, routes, demands: [], sessionMsds: new Map() };

  // The newest revision of the demands, since colours and bounds may have been set after the plan was made.
  const demandSet = { network, name: plan?.summary?.demandSet?.name };
  const { demands } = await createServiceClient(SERVICES.topology, bus).getDemandSet(demandSet, options);
  const { routers } = await listRouters({ network, pageSize: 0, pageToken: "" }, options);
  const sessionMsds = new Map(routers.map(({ node, maxSegments = Infinity }) => [node, maxSegments]));
  return { id, ted, routes, demands, sessionMsds };
}

function idOf(plan: Plan | undefined): number {
  return plan?.summary?.id ?? 0;
}

/** Puts into `edits` what makes `plan` the deployed one. */
function replaceDeployment(
  rows: Rows,
  edits: Edits,
  plan: LoadedPlan,
  givenFirstColor: number | undefined,
): DeployPlanResponse {
  const firstColor = givenFirstColor ?? rows.get(DEPLOYMENT_KEY)?.deployment?.firstColor ?? DEFAULT_FIRST_COLOR;
  const others = [...rows].flatMap(([name, { policy }]) => (policy && !name.startsWith(PLAN_PREFIX) ? policy : []));
  const takenIdentities = new Set(others.map(identityOf));
  const { policies, skipped } = planPolicies({ ...plan, firstColor, takenIdentities });
  checkPolicyCount(policies.length + others.length);
  const changes = replacePlanPolicies(rows, edits, policies);
  edits.set(DEPLOYMENT_KEY, PolicyRow.fromPartial({ deployment: { plan: plan.id, firstColor, skipped } }));
  return { plan: plan.id, ...changes, skipped };
}

function replacePlanPolicies(rows: Rows, edits: Edits, policies: readonly Policy[]) {
  const created: Policy[] = [];
  const updated: Policy[] = [];
  const deleted: Policy[] = [];
  for (const policy of policies) {
    const before = rows.get(policy.name);
    if (isSameIntent(policy, before)) continue;
    if (before && !before.deleting) updated.push(policy);
    else created.push(policy);
    edits.set(policy.name, rowFor(policy, before));
  }
  const kept = new Set(policies.map(({ name }) => name));
  for (const [name, row] of rows) {
    if (!row.policy || !name.startsWith(PLAN_PREFIX) || kept.has(name) || row.deleting) continue;
    deleted.push(row.policy);
    edits.set(name, rowToDelete(row));
  }
  return { created, updated, deleted, unchanged: policies.length - created.length - updated.length };
}
