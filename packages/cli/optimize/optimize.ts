import { type CallOptions, OptimizeResponse, type SrteClient } from "#api";
import { SrteError } from "#network";
import { blameInput } from "../blame.js";
import { EXIT } from "../exit-codes.js";
import { describeSummary } from "../plans/describe.js";
import { withSession } from "../session.js";
import { note, printResponse, warn } from "../terminal.js";
import type { OptimizeFlags } from "./command.js";
import { describePlan, describeProgress, describeWarnings } from "./describe.js";
import { buildRequest, originsOf, type Request } from "./request.js";

export async function optimize(flags: OptimizeFlags): Promise<number> {
  // The session comes first, so that the solver's thread starts while the files are read.
  const plan = await withSession(
    flags,
    async (session) => {
      const request = await buildRequest(flags, session);
      const search = (client: SrteClient, options: CallOptions, given: Request) =>
        flags.progress ? follow(client, given, options) : client.optimizer.optimize(given, options);
      return session
        .call(async (client, options) => {
          if (!flags.savePlan) return search(client, options, request);
          const { plan: base } = await client.plans.getPlan({ network: flags.network }, options);
          const found = await search(
            client,
            options,
            flags.initial ? request : { ...request, initialRoutes: base?.routes },
          );
          const summary = { ...found, basePlan: base?.summary?.id, cause: "srte optimize" };
          const install = flags.savePlan === "install";
          const stored = await client.plans.putPlan({ plan: { summary, routes: found.routes }, install }, options);
          note(describeSummary(stored.summary).join(""));
          return found;
        })
        .catch((caught) => Promise.reject(blameInput(caught, originsOf(flags))));
    },
    ["optimizer"],
  );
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
