import {
  type CallOptions,
  createServiceClient,
  type Demand,
  type DeployPlanRequest,
  type Plan,
  type RevisionRef,
  type Route,
  SERVICES,
} from "#api";
import { SrteError } from "#network";
import type { Ted } from "#queries/policy";
import type { Dependencies } from "./dependencies.js";
import { DEPLOYMENT_KEY, type Rows } from "./policy-table.js";
import { PLAN_PREFIX } from "./rows.js";

/** What a deployment needs from outside the table. */
export interface LoadedPlan {
  /** 0 for the IGP alone. */
  readonly id: number;
  readonly ted: Ted;
  /** By demand. */
  readonly routes: ReadonlyMap<string, Route>;
  /** Undefined, with no `demands`, if the deployment needs none. */
  readonly demandSet: RevisionRef | undefined;
  readonly demands: readonly Demand[];
  /** By node name, for the head-ends that have a session with this replica. */
  readonly sessionMsds: ReadonlyMap<string, number>;
}

/** With `stop`, the plan has no routes. */
export async function loadPlan(
  { bus, network, loadTed, listRouters }: Dependencies,
  rows: Rows,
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
  const routes = new Map((stop ? [] : (plan?.routes ?? [])).map((route) => [route.demand, route]));
  const { routers } = await listRouters({ network, pageSize: 0, pageToken: "" }, options);
  const known = routers.filter(({ node }) => node !== "");
  const sessionMsds = new Map(known.map(({ node, maxSegments = Infinity }) => [node, maxSegments]));
  const withoutDemands = { id, ted, routes, demandSet: undefined, demands: [], sessionMsds };
  const hasPolicies = [...rows.keys()].some((name) => name.startsWith(PLAN_PREFIX));
  if (routes.size === 0 && !hasPolicies && !rows.get(DEPLOYMENT_KEY)?.deployment?.refused.length) return withoutDemands;

  try {
    // The newest revision of the demands, since colours and bounds may have been set after the plan was made.
    const wanted = { network, name: plan?.summary?.demandSet?.name };
    const { name, revision, demands } = await createServiceClient(SERVICES.topology, bus).getDemandSet(wanted, options);
    return { id, ted, routes, demandSet: { name, revision }, demands, sessionMsds };
  } catch (caught) {
    // Policies can be removed even after their demands have been.
    if (routes.size > 0 || SrteError.from(caught).code !== "NOT_FOUND") throw caught;
    return withoutDemands;
  }
}

export function idOf(plan: Plan | undefined): number {
  return plan?.summary?.id ?? 0;
}
