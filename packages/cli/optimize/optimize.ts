import { type CallOptions, OptimizeResponse, type SrteClient } from "#api";
import { SrteError } from "#network";
import { EXIT } from "../exit-codes.js";
import { describeSummary } from "../plans/describe.js";
import { askOptimizer } from "../sources.js";
import { note, printResponse, warn } from "../terminal.js";
import type { OptimizeFlags } from "./command.js";
import { describePlan, describeProgress, describeWarnings } from "./describe.js";
import { originsOf, type Request, settingsOf } from "./request.js";

export async function optimize(flags: OptimizeFlags): Promise<number> {
  const settings = await settingsOf(flags);
  const plan = await askOptimizer(flags, originsOf(flags), async (client, sources, options) => {
    const request = { ...sources, ...settings };
    const search = (given: Request) =>
      flags.progress ? follow(client, given, options) : client.optimizer.optimize(given, options);
    if (!flags.savePlan) return search(request);
    const { plan: base } = await client.plans.getPlan({ network: flags.network }, options);
    const found = await search(flags.initial ? request : { ...request, initialRoutes: base?.routes });
    const summary = { ...found, basePlan: base?.summary?.id, cause: "srte optimize" };
    const install = flags.savePlan === "install";
    const stored = await client.plans.putPlan({ plan: { summary, routes: found.routes }, install }, options);
    note(describeSummary(stored.summary).join(""));
    return found;
  });
  await printResponse(flags, OptimizeResponse, plan, () => describePlan(plan, flags.target));
  for (const warning of describeWarnings(plan, flags.target)) warn(warning);
  return plan.targetReached === false ? EXIT.noAnswer : EXIT.answer;
}

async function follow(client: SrteClient, request: Request, options: CallOptions): Promise<OptimizeResponse> {
  for await (const { result, final } of client.optimizer.streamOptimize({ request }, options)) {
    if (result === undefined) continue;
    note(describeProgress(result));
    if (final) return result;
  }
  throw new SrteError("UNAVAILABLE", "the server ended the search without a final plan");
}
