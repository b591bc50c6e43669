import {
  type CallOptions,
  createServiceClient,
  type DeployPlanRequest,
  DeployPlanResponse,
  Policy,
  PolicyRow,
  SERVICES,
} from "#api";
import { between, checkSetting, SrteError } from "#network";
import { statusWithoutRouter } from "./decide.js";
import { PLAN_PREFIX, planPolicies } from "./plan-policies.js";
import { DEPLOYMENT_KEY, type Edits, identityOf, type Rows } from "./policy-table.js";
import { routersByNode, type Surroundings } from "./reconciler.js";

/** Clear of the small numbers that people choose: FRRouting cannot hold a PCE's policy beside its own of one colour. */
const DEFAULT_FIRST_COLOR = 1_000;
export const MAX_POLICIES = 100_000;

type Settings = Partial<Omit<DeployPlanRequest, "network">>;

/** With `isFollowing`, it does nothing unless plans are being deployed and this is another. */
export async function deploy(
  around: Surroundings,
  settings: Settings,
  options: CallOptions,
  isFollowing = false,
): Promise<DeployPlanResponse> {
  const { dryRun, stop, plan: wanted = 0 } = settings;
  const given = checkSetting("firstColor", settings.firstColor, between(1, 4_000_000_000));
  if (isFollowing && !(await around.table.read(options)).has(DEPLOYMENT_KEY)) return DeployPlanResponse.fromPartial({});
  const model = await around.model();
  const network = model.reference.name;
  const plans = createServiceClient(SERVICES.plans, around.bus);
  const installed = (await plans.getPlan({ network }, options)).plan;
  const plan = wanted === 0 ? installed : (await plans.getPlan({ network, id: wanted }, options)).plan;
  const id = plan?.summary?.id ?? 0;
  if (!dryRun && id !== (installed?.summary?.id ?? 0))
    throw new SrteError("FAILED_PRECONDITION", `plan ${id} is not the installed one; approve it, or ask for a dry run`);
  const routes = stop ? [] : (plan?.routes ?? []);
  // The newest revision, since colours and bounds may have been set after the plan was made.
  const set =
    routes.length > 0
      ? await createServiceClient(SERVICES.topology, around.bus).getDemandSet(
          { network, name: plan?.summary?.demandSet?.name },
          options,
        )
      : undefined;

  return around.table.transact((rows, edits) => {
    const deployed = rows.get(DEPLOYMENT_KEY)?.deployment;
    if (isFollowing && !(deployed && deployed.plan < id)) return DeployPlanResponse.fromPartial({});
    if (!dryRun && !stop && (deployed?.plan ?? 0) > id)
      throw new SrteError("ABORTED", "a newer plan was deployed meanwhile");
    const firstColor = given ?? deployed?.firstColor ?? DEFAULT_FIRST_COLOR;
    const others = [...rows].flatMap(([name, { policy }]) =>
      policy && !name.startsWith(PLAN_PREFIX) ? identityOf(policy) : [],
    );
    const { policies, skipped } = planPolicies(
      model,
      routes,
      set?.demands ?? [],
      firstColor,
      new Set(others),
      routersByNode(model, around.routers.values()),
    );
    if (policies.length + others.length > MAX_POLICIES)
      throw new SrteError("RESOURCE_EXHAUSTED", "a network holds up to 100,000 policies");
    const changes = replacePlanPolicies(rows, policies, dryRun ? new Map() : edits);
    if (!dryRun)
      edits.set(
        DEPLOYMENT_KEY,
        stop ? undefined : PolicyRow.fromPartial({ deployment: { plan: id, firstColor, skipped } }),
      );
    return { plan: id, ...changes, skipped };
  }, options);
}

/** The row for a policy that is new or has changed. */
export function rowFor(policy: Policy, before: PolicyRow | undefined): PolicyRow {
  const status = statusWithoutRouter(false, "waiting for the router", before?.policy?.status?.labels);
  return PolicyRow.fromPartial({ policy: { ...policy, status }, initiated: before?.initiated });
}

/** Undefined for one that never reached a router. */
export function rowToDelete(row: PolicyRow): PolicyRow | undefined {
  const status = statusWithoutRouter(true, "waiting for the router", row.policy?.status?.labels);
  return row.initiated && row.policy ? { ...row, deleting: true, policy: { ...row.policy, status } } : undefined;
}

export function isSameIntent(policy: Policy, row: PolicyRow | undefined): boolean {
  const text = (each: Policy) => JSON.stringify(Policy.toJSON({ ...each, status: undefined }));
  return row?.policy !== undefined && !row.deleting && text(row.policy) === text(policy);
}

function replacePlanPolicies(rows: Rows, policies: readonly Policy[], edits: Edits) {
  const [created, updated, deleted]: Policy[][] = [[], [], []];
  for (const policy of policies.filter((each) => !isSameIntent(each, rows.get(each.name)))) {
    const before = rows.get(policy.name);
    (before && !before.deleting ? updated : created).push(policy);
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
