import { ReplayAdmissionResponse } from "#api";
import { admissionFlagsUnder, admissionPolicyOf } from "../../input/admission-policy.js";
import { callWithSources } from "../../input/sources.js";
import { busiestLinkTable, paragraphs, storedRows } from "../../output/describe.js";
import { count, decimal, percent, rate, table } from "../../output/display.js";
import { printResponse, warn } from "../../output/terminal.js";
import type { AdmitFlags } from "./flags.js";

export async function admit(flags: AdmitFlags): Promise<undefined> {
  const policy = admissionPolicyOf(flags.policy, flags);
  const result = await callWithSources(
    flags,
    { flags: admissionFlagsUnder("policy") },
    ({ optimizer }, sources, options) => optimizer.replayAdmission({ ...sources, policy }, options),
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
  for (const notice of result.notices) warn(notice);
}
