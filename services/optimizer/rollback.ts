import {
  type Call,
  createServiceClient,
  encodeRequest,
  OptimizeRequest,
  OptimizeResponse,
  PlanState,
  type PlanSummary,
  type Reaction,
  type RollBackPlanRequest,
  type RollBackPlanResponse,
  type Route,
  SERVICE_PARTS,
} from "#api";
import { SrteError } from "#network";
import { DEFAULT_MAX_SEGMENTS } from "#queries/optimize";
import { type Bus, builtFile, defineService, type Service, WorkerPool } from "#runtime";
import type { optimizerTasks } from "./tasks.js";

type Pool = WorkerPool<ReturnType<typeof optimizerTasks>>;
type Revisions = Pick<PlanSummary, "network" | "demandSet">;

/** Every plan meets this target, so a search with it only repairs and measures its initial routes. */
const ANY_UTILIZATION = 1e6;

/** A rollback is urgent, so it has threads that no search and no reaction can take, and no queue on NATS. */
export function createRollbackService(bus: Bus): Service {
  const pool: Pool = new WorkerPool({
    name: "rollback service",
    file: builtFile("services/optimizer/worker.js"),
    bus,
    threads: 2,
    threadsPerOwner: 1,
  });
  const handlers = { rollBackPlan: (request: RollBackPlanRequest, call: Call) => rollBack(bus, pool, request, call) };
  return defineService(SERVICE_PARTS.rollback, handlers, () => pool.close());
}

/**
 * Installs an earlier plan again, repaired for the current network. The new plan names the revisions that it was
 * computed on, so it is refused as stale if they change meanwhile.
 */
async function rollBack(
  bus: Bus,
  pool: Pool,
  { network, id }: RollBackPlanRequest,
  call: Call,
): Promise<RollBackPlanResponse> {
  const store = createServiceClient(SERVICE_PARTS.storedPlans, bus);
  const options = { signal: call.signal, requestId: call.requestId };
  const { plans, reaction } = await store.listPlans({ network }, options);
  const installed = plans.find(({ state }) => state === PlanState.PLAN_STATE_INSTALLED);
  if (!installed) throw new SrteError("FAILED_PRECONDITION", "no plan is installed, so there is nothing to roll back");

  // Plan 0 stands for IGP routing.
  const targetId = id ?? installed.basePlan;
  const target = targetId === 0 ? undefined : (await store.getPlan({ network, id: targetId }, options)).plan;
  if (target && target.summary?.state !== PlanState.PLAN_STATE_REPLACED) {
    throw new SrteError("FAILED_PRECONDITION", `plan ${targetId} is not one that was installed and then replaced`);
  }
  const current = (await store.getPlan({ network, id: installed.id }, options)).plan;

  const repair = async (routes: Route[], revisions: Revisions) =>
    OptimizeResponse.decode(await pool.run("optimize", repairRequest(routes, revisions, reaction), call, network));
  const before = await repair(current?.routes ?? [], {
    network: { name: network, revision: 0 },
    demandSet: { name: installed.demandSet?.name ?? "", revision: 0 },
  });
  const revisions = { network: before.network, demandSet: before.demandSet };
  const after = await repair(target?.routes ?? [], revisions);

  const summary = {
    ...revisions,
    basePlan: installed.id,
    cause: `rollback to ${target ? `plan ${targetId}` : "the IGP"}`,
    maxUtilizationBefore: before.maxUtilizationBefore,
    maxUtilization: after.maxUtilization,
    timing: after.timing,
  };
  const stored = await store.putPlan({ plan: { summary, routes: after.routes }, install: true }, options);
  return { summary: stored.summary, repairedDemands: after.repairedDemands };
}

/** The reaction's limits hold for repairs, but are widened where the routes themselves need more. */
function repairRequest(initialRoutes: Route[], revisions: Revisions, reaction: Reaction | undefined): Uint8Array {
  const maxSegments = initialRoutes.reduce(
    (most, { segments }) => Math.max(most, segments.length),
    reaction?.maxSegments ?? DEFAULT_MAX_SEGMENTS,
  );
  const usesAdjacency = initialRoutes.some(({ segments }) => segments.some(({ link }) => link));
  const noAdjacency = reaction?.noAdjacency && !usesAdjacency;
  const request = { ...revisions, initialRoutes, maxSegments, noAdjacency, target: ANY_UTILIZATION };
  return encodeRequest(OptimizeRequest, request);
}
