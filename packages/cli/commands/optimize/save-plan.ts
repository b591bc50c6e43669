import { type CallOptions, type OptimizeResponse, putPlanDespiteReservations, type SrteClient } from "#api";
import { type RouteSpec, SrteError } from "#network";
import { describePlanSummary } from "../../output/plans.js";
import { note, warn } from "../../output/terminal.js";
import type { OptimizeFlags } from "./flags.js";

export type Routes = readonly RouteSpec[];

const MAX_SEARCHES = 3;

/**
 * Searches from `fromFile` or else from the installed plan, and stores the result. If that has gone stale meanwhile, it
 * searches again.
 */
export async function searchAndSave(
  client: SrteClient,
  flags: OptimizeFlags,
  options: CallOptions,
  search: (initialRoutes: Routes) => Promise<OptimizeResponse>,
  fromFile: Routes | undefined,
): Promise<{ found: OptimizeResponse; initialRoutes: Routes }> {
  for (let searches = 1; ; searches++) {
    const { plan: installed, incarnation } = await client.plans.getPlan({ network: flags.network }, options);
    const initialRoutes = fromFile ?? installed?.routes ?? [];
    const found = await search(initialRoutes);
    const summary = { ...found, basePlan: installed?.summary?.id, cause: "srte optimize" };
    // After --initial, the changes lead from that file's routes, and not from the installed plan.
    const explanation = fromFile ? { ...found, changes: [], order: undefined } : found;
    const put = {
      plan: { summary, routes: found.routes, explanation },
      install: flags.savePlan === "install",
      incarnation,
    };
    const isLast = searches === MAX_SEARCHES;
    try {
      const stored = await (isLast
        ? putPlanDespiteReservations(client.plans, put, options)
        : client.plans.putPlan(put, options));
      note(describePlanSummary(stored.summary).join(""));
      if (stored.summary?.loadVersion?.reservations !== found.loadVersion?.reservations) {
        warn("reservations changed during every search, so the plan does not count the newest ones");
      }
      return { found, initialRoutes };
    } catch (caught) {
      const { code, message } = SrteError.from(caught);
      if (code !== "ABORTED" || isLast) throw caught;
      note(`${message}; searching again`);
    }
  }
}
