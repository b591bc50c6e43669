import { type CallOptions, OptimizeResponse, type SrteClient } from "#api";
import { readRoutes } from "#formats";
import { SrteError } from "#network";
import { EXIT } from "../../exit-codes.js";
import { callWithSources } from "../../input/sources.js";
import { describePlanSummary } from "../../output/plans.js";
import { writeReport } from "../../output/report.js";
import { note, printResponse, warn } from "../../output/terminal.js";
import { describePlan, describeProgress, describeWarnings } from "./describe.js";
import type { OptimizeFlags } from "./flags.js";
import { originsOf, type Request, settingsOf } from "./request.js";

export async function optimize(flags: OptimizeFlags): Promise<number> {
  const fromFile = flags.initial === undefined ? [] : await readRoutes(flags.initial);
  const plan = await callWithSources(
    flags,
    { ...originsOf(flags), service: "optimizer" },
    async (client, sources, options) => {
      const base = flags.savePlan && (await client.plans.getPlan({ network: flags.network }, options));
      const installed = base?.plan;
      const initialRoutes = installed && !flags.initial ? installed.routes : fromFile;
      const request = { ...sources, ...settingsOf(flags), initialRoutes };
      const found = await (flags.progress
        ? optimizeWithProgress(client, request, options)
        : client.optimizer.optimize(request, options));
      if (flags.savePlan) {
        const summary = { ...found, basePlan: installed?.summary?.id, cause: "srte optimize" };
        const install = flags.savePlan === "install";
        // After --initial, the changes lead from that file's routes, and not from the installed plan.
        const explanation = flags.initial ? { ...found, changes: [], order: undefined } : found;
        const stored = await client.plans.putPlan(
          { plan: { summary, routes: found.routes, explanation }, install, incarnation: base?.incarnation },
          options,
        );
        note(describePlanSummary(stored.summary).join(""));
      }
      await writeReport(flags, { client, options, sources, used: found }, (report, input) =>
        report.optimizationPage(input, found, {
          initialRoutes,
          failedLinks: flags.failLink ?? [],
          notices: describeWarnings(found, flags.target),
        }),
      );
      return found;
    },
  );
  await printResponse(flags, OptimizeResponse, plan, () => describePlan(plan, flags.target));
  for (const warning of describeWarnings(plan, flags.target)) warn(warning);
  return plan.targetReached === false ? EXIT.noSolution : EXIT.success;
}

async function optimizeWithProgress(
  client: SrteClient,
  request: Request,
  options: CallOptions,
): Promise<OptimizeResponse> {
  for await (const { result, final } of client.optimizer.streamOptimize({ request }, options)) {
    if (result === undefined) continue;
    note(describeProgress(result));
    if (final) return result;
  }
  throw new SrteError("UNAVAILABLE", "the server ended the search without a final plan");
}
