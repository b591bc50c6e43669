import { type CallOptions, OptimizeResponse, type SrteClient } from "#api";
import { SrteError } from "#network";
import { blameInput } from "../blame.js";
import { EXIT } from "../exit-codes.js";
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
      try {
        return await session.call((client, options) =>
          flags.progress ? follow(client, request, options) : client.optimizer.optimize(request, options),
        );
      } catch (caught) {
        throw blameInput(caught, originsOf(flags));
      }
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
