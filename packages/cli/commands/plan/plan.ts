import {
  ApprovePlanResponse,
  ListPlansResponse,
  Plan,
  Reaction,
  RollBackPlanResponse,
  SetReactionResponse,
  type WatchPlansResponse,
} from "#api";
import { usageError } from "../../exit-codes.js";
import { attributeToInput, flagsUnder } from "../../input/origins.js";
import { ROUTE_RULE_FLAGS, routeRulesOf } from "../../input/route-rules.js";
import { warningAbout } from "../../output/describe.js";
import { describePlanSummary } from "../../output/plans.js";
import { printResponse, warn } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";
import { printWatch } from "../../session/watch.js";
import { describePlans, describeReaction, describeStoredPlan } from "./describe.js";
import type { PlanFlags, ReactFlags } from "./flags.js";

const FLAGS = {
  "reaction.threshold": "--threshold",
  "reaction.target": "--target",
  "reaction.timeLimitMs": "--time-limit (in ms)",
  "reaction.demandSet": "--demand-set",
  "reaction.withdrawMargin": "--withdraw-margin",
  "reaction.holdTimeMs": "--hold-time (in ms)",
  ...flagsUnder("reaction", ROUTE_RULE_FLAGS),
};

const NO_PLAN = Plan.fromPartial({});

export async function react(flags: ReactFlags): Promise<undefined> {
  const { network, threshold } = flags;
  if (threshold === undefined && !flags.off) throw usageError("give --threshold SHARE, or --off");
  const reaction = flags.off ? undefined : reactionOf(flags);
  const response = await callOnce(flags, (client, options) =>
    client.plans.setReaction({ network, reaction }, options),
  ).catch((caught) => Promise.reject(attributeToInput(caught, { flags: FLAGS })));
  await printResponse(flags, SetReactionResponse, response, () => describeReaction(reaction));
}

function reactionOf(flags: ReactFlags): Reaction {
  return Reaction.fromPartial({
    ...flags,
    noAdjacency: !flags.adjacency,
    timeLimitMs: flags.timeLimit,
    rules: routeRulesOf(flags),
    noWithdraw: !flags.withdraw,
    holdTimeMs: flags.holdTime,
  });
}

export async function listPlans(flags: PlanFlags): Promise<undefined> {
  const response = await callOnce(flags, (client, options) =>
    client.plans.listPlans({ network: flags.network }, options),
  );
  await printResponse(flags, ListPlansResponse, response, describePlans);
}

export async function getPlan(id: number | undefined, flags: PlanFlags): Promise<undefined> {
  const { plan = NO_PLAN } = await callOnce(flags, (client, options) =>
    client.plans.getPlan({ network: flags.network, id }, options),
  );
  await printResponse(flags, Plan, plan, describeStoredPlan);
}

export async function approveOrReject(id: number, isApproved: boolean, flags: PlanFlags): Promise<undefined> {
  const response = await callOnce(flags, ({ plans }, options) =>
    (isApproved ? plans.approvePlan : plans.rejectPlan)({ network: flags.network, id }, options),
  );
  await printResponse(flags, ApprovePlanResponse, response, ({ summary }) => describePlanSummary(summary));
}

export async function rollBack(id: number | undefined, flags: PlanFlags): Promise<undefined> {
  const response = await callOnce(flags, (client, options) =>
    client.plans.rollBackPlan({ network: flags.network, id }, options),
  );
  await printResponse(flags, RollBackPlanResponse, response, ({ summary }) => describePlanSummary(summary));
  const warnings = response.warnings.flatMap(({ message, demands }) =>
    warningAbout(demands, "demand", message, "warnings"),
  );
  for (const warning of warnings) warn(warning);
}

export function watchPlans(flags: PlanFlags): Promise<undefined> {
  return callOnce(flags, (client, options) =>
    printWatch<WatchPlansResponse>(flags, options, {
      open: (last) =>
        client.plans.watchPlans(
          { network: flags.network, afterSequence: last?.plan?.summary?.sequence ?? flags.after },
          options,
        ),
      toJSON: ({ plan = NO_PLAN }) => Plan.toJSON(plan),
      describe: ({ plan = NO_PLAN }) => describeStoredPlan(plan),
    }),
  );
}
