import {
  type Call,
  createServiceClient,
  PlanState,
  type RollBackPlanRequest,
  type RollBackPlanResponse,
  RollbackStoreServiceDefinition,
  SERVICE_PARTS,
  SERVICES,
} from "#api";
import { quote, SrteError } from "#network";
import { type Bus, builtFile, defineService, type Service, WorkerPool } from "#runtime";
import type { rollbackTasks } from "./tasks.js";

type Pool = WorkerPool<typeof rollbackTasks>;

/** A rollback is urgent, so it has threads that no search and no reaction can take, and no queue on NATS. */
export function createRollbackService(bus: Bus): Service {
  const pool: Pool = new WorkerPool({
    name: "rollback service",
    file: builtFile("services/optimizer/rollback/worker.js"),
    bus,
    threads: 2,
    threadsPerOwner: 1,
  });
  const handlers = { rollBackPlan: (request: RollBackPlanRequest, call: Call) => rollBack(bus, pool, request, call) };
  return defineService(SERVICE_PARTS.rollback, handlers, () => pool.close());
}

/** Installs an earlier plan again, repaired for the current network. It is ABORTED if another is installed meanwhile. */
async function rollBack(
  bus: Bus,
  pool: Pool,
  { network, id }: RollBackPlanRequest,
  call: Call,
): Promise<RollBackPlanResponse> {
  const store = createServiceClient(SERVICE_PARTS.storedPlans, bus);
  const options = { signal: call.signal, requestId: call.requestId };
  const { plan: current, incarnation } = await store.getPlan({ network }, options);
  const installed = current?.summary;
  if (!installed?.id)
    throw new SrteError("FAILED_PRECONDITION", "no plan is installed, so there is nothing to roll back");

  // Plan 0 stands for IGP routing.
  const targetId = id ?? installed.basePlan;
  const target = targetId === 0 ? undefined : (await store.getPlan({ network, id: targetId }, options)).plan;
  if (target && target.summary?.state !== PlanState.PLAN_STATE_REPLACED) {
    throw new SrteError("FAILED_PRECONDITION", `plan ${targetId} is not one that was installed and then replaced`);
  }
  const { reaction } = await store.listPlans({ network, pageSize: 1 }, options);
  const job = {
    network,
    demandSet: (target?.summary ?? installed).demandSet?.name ?? "",
    reaction,
    installedRoutes: current?.routes ?? [],
    earlierRoutes: target?.routes ?? [],
  };
  if (job.earlierRoutes.length > 0) {
    const { demandSets } = await createServiceClient(SERVICES.topology, bus).listDemandSets({ network }, options);
    if (!demandSets.some(({ name }) => name === job.demandSet)) {
      const problem = `plan ${targetId} is for the demand set ${quote(job.demandSet)}, which no longer exists`;
      throw new SrteError("FAILED_PRECONDITION", `${problem}; store that again, or roll back to 0 for the IGP`);
    }
  }
  const task = job.earlierRoutes.length > 0 ? "repair" : "returnToIgp";
  const { summary, routes, explanation, repairedDemands, warnings, whyUnmeasured } = await pool.run(
    task,
    job,
    call,
    network,
  );

  const remark = whyUnmeasured ? `; not measured: ${whyUnmeasured}` : "";
  const cause = `rollback to ${target ? `plan ${targetId}` : "the IGP"}${remark}`;
  const plan = { summary: { ...summary, basePlan: installed.id, cause }, routes, explanation };
  const stored = await createServiceClient(RollbackStoreServiceDefinition, bus).installRollback(
    { plan, incarnation },
    options,
  );
  return { summary: stored.summary, repairedDemands, warnings };
}
