import { SrteError } from "#network";
import type { CallOptions, SrteClient } from "./client.js";
import type { DeepPartial } from "./definition.js";
import type { PutPlanRequest, PutPlanResponse } from "./generated/srte/v1/plan.js";

/**
 * Stores a plan even if reservations have changed since it was computed, which is the last resort when they change
 * faster than a search ends. The plan's load version then lacks them, so a reaction loop checks the network again.
 */
export async function putPlanDespiteReservations(
  plans: Pick<SrteClient["plans"], "putPlan">,
  request: DeepPartial<PutPlanRequest>,
  options?: CallOptions,
): Promise<PutPlanResponse> {
  try {
    return await plans.putPlan(request, options);
  } catch (caught) {
    const { plan } = request;
    const loadVersion = plan?.summary?.loadVersion;
    if (SrteError.from(caught).code !== "ABORTED" || !loadVersion) throw caught;
    const summary = { ...plan.summary, loadVersion: { policies: loadVersion.policies } };
    return plans.putPlan({ ...request, plan: { ...plan, summary } }, options);
  }
}
