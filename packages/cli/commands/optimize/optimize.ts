import { type CallOptions, OptimizeResponse, type SrteClient } from "#api";
import { readRoutes } from "#formats";
import { SrteError } from "#network";
import { EXIT } from "../../exit-codes.js";
import { callWithSources } from "../../input/sources.js";
import { writeReport } from "../../output/report.js";
import { note, printResponse, warn } from "../../output/terminal.js";
import { describePlan, describeProgress, describeWarnings } from "./describe.js";
import type { OptimizeFlags } from "./flags.js";
import { originsOf, type Request, settingsOf } from "./request.js";
import { type Routes, searchAndSave } from "./save-plan.js";

export async function optimize(flags: OptimizeFlags): Promise<number> {
  const fromFile = flags.initial === undefined ? undefined : await readRoutes(flags.initial);
  const plan = await callWithSources(
    flags,
    { ...originsOf(flags), service: "optimizer" },
    async (client, sources, options) => {
      const search = (initialRoutes: Routes) => {
        const request = { ...sources, ...settingsOf(flags), initialRoutes };
        return flags.progress
          ? optimizeWithProgress(client, request, options)
          : client.optimizer.optimize(request, options);
      };
      const { found, initialRoutes } = flags.savePlan
        ? await searchAndSave(client, flags, options, search, fromFile)
        : { found: await search(fromFile ?? []), initialRoutes: fromFile ?? [] };
      await writeReport(flags, { client, options, sources, used: found }, (report, input) =>
        report.optimizationPage(input, found, {
          initialRoutes,
          ignoreSids: flags.ignoreSids ?? false,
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
