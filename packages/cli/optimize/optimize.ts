import { type CallOptions, OptimizeResponse, type SrteClient } from "#api";
import { readRoutes } from "#formats";
import { SrteError } from "#network";
import { EXIT } from "../exit-codes.js";
import { describeSummary } from "../plans/describe.js";
import { writeReport } from "../report.js";
import { askOptimizer } from "../sources.js";
import { note, printResponse, warn } from "../terminal.js";
import type { OptimizeFlags } from "./command.js";
import { describePlan, describeProgress, describeWarnings, type Step } from "./describe.js";
import { originsOf, type Request, settingsOf } from "./request.js";

export async function optimize(flags: OptimizeFlags): Promise<number> {
  const fromFile = flags.initial === undefined ? [] : await readRoutes(flags.initial);
  const plan = await askOptimizer(flags, originsOf(flags), async (client, sources, options) => {
    const base = flags.savePlan && (await client.plans.getPlan({ network: flags.network }, options)).plan;
    const initialRoutes = base && !flags.initial ? base.routes : fromFile;
    const request = { ...sources, ...settingsOf(flags), initialRoutes };
    const steps: Step[] = [];
    const onStep = ({ timing, maxUtilization, lowerBound, changedDemands }: OptimizeResponse) => {
      steps.push({ timing, maxUtilization, lowerBound, changedDemands });
      if (flags.progress) note(describeProgress(steps[steps.length - 1]));
    };
    const found = await (flags.progress || flags.report
      ? follow(client, request, options, onStep)
      : client.optimizer.optimize(request, options));
    if (flags.savePlan) {
      const summary = { ...found, basePlan: base?.summary?.id, cause: "srte optimize" };
      const install = flags.savePlan === "install";
      const stored = await client.plans.putPlan({ plan: { summary, routes: found.routes }, install }, options);
      note(describeSummary(stored.summary).join(""));
    }
    await writeReport(flags, { client, options, sources, used: found }, (report, subject) =>
      report.optimizationPage(subject, found, {
        initialRoutes,
        failedLinks: flags.failLink ?? [],
        steps,
        notices: describeWarnings(found, flags.target),
      }),
    );
    return found;
  });
  await printResponse(flags, OptimizeResponse, plan, () => describePlan(plan, flags.target));
  for (const warning of describeWarnings(plan, flags.target)) warn(warning);
  return plan.targetReached === false ? EXIT.noAnswer : EXIT.answer;
}

async function follow(
  client: SrteClient,
  request: Request,
  options: CallOptions,
  onStep: (plan: OptimizeResponse) => void,
): Promise<OptimizeResponse> {
  for await (const { result, final } of client.optimizer.streamOptimize({ request }, options)) {
    if (result === undefined) continue;
    onStep(result);
    if (final) return result;
  }
  throw new SrteError("UNAVAILABLE", "the server ended the search without a final plan");
}
