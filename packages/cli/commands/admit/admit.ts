import { ReplayAdmissionResponse } from "#api";
import { admissionFlagsUnder, admissionPolicyOf } from "../../input/admission-policy.js";
import { ROUTE_RULE_FLAGS, routeRulesOf } from "../../input/route-rules.js";
import { callWithSources } from "../../input/sources.js";
import { busiestLinkTable, paragraphs, storedRows, warningAbout } from "../../output/describe.js";
import { count, decimal, percent, rate, table } from "../../output/display.js";
import { printResponse, warn } from "../../output/terminal.js";
import type { AdmitFlags } from "./flags.js";

export async function admit(flags: AdmitFlags): Promise<undefined> {
  const policy = admissionPolicyOf(flags.policy, flags);
  const settings = { policy, rules: routeRulesOf(flags), ignoreSids: flags.ignoreSids };
  const result = await callWithSources(
    flags,
    { flags: { ...admissionFlagsUnder("policy"), ...ROUTE_RULE_FLAGS } },
    ({ optimizer }, sources, options) => optimizer.replayAdmission({ ...sources, ...settings }, options),
  );
  await printResponse(flags, ReplayAdmissionResponse, result, ({ accepted, rejected, maxUtilization }) => {
    const violation = flags.mayOverload && maxUtilization > 1 ? ` (violation ratio ${decimal(maxUtilization, 3)})` : "";
    const hint = rejected > 0 ? '; --json lists them as "rejectedDemands"' : "";
    const summary = [
      ...storedRows(result),
      ["Accepted", `${count(accepted, "request")}, ${rate(result.acceptedMbps)}`],
      ["Rejected", `${count(rejected, "request")}, ${rate(result.rejectedMbps)}${hint}`],
      ["Rerouted", count(result.rerouted, "time")],
      ["Busiest link", `${percent(maxUtilization)}${violation}`],
    ];
    return paragraphs(table("ll", summary), busiestLinkTable(result.links));
  });
  const blocked = warningAbout(
    result.blockedDemands,
    "request",
    "cannot be admitted, since the rules leave no segment list",
    "blockedDemands",
  );
  for (const warning of [...result.notices, ...blocked]) warn(warning);
}
