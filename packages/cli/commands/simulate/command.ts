import type { Command } from "commander";
import {
  ADMISSION_POLICY_HELP,
  addAdmissionTuningOptions,
  admissionPolicy,
  MAY_OVERLOAD_OPTION,
} from "../../declarations/admission-options.js";
import { type BindAction, examples } from "../../declarations/command.js";
import { reportOption } from "../../declarations/output-options.js";
import { number, rateMbps, wholeNumber } from "../../declarations/parsers.js";
import { addRouteRuleOptions } from "../../declarations/route-rule-options.js";
import { addSourceOptions } from "../../declarations/source-options.js";
import type { NamedAdmissionPolicy } from "../../flags/admission.js";
import type { SimulateFlags } from "./flags.js";

export function addSimulate(program: Command, bind: BindAction): void {
  const command = addSourceOptions(program.command("simulate"))
    .description("compare admission policies under random arrivals and departures")
    .optionsGroup("Requests:")
    .option("--pair <from-and-to...>", "an ingress and an egress (repeatable; default: those of the 4 largest demands)")
    .option("--load <x>", "for each pair, arrival rate times mean holding time (default: 150)", number)
    .option("--min-bandwidth <rate>", "sizes are multiples of this (default: 1/120 of the smallest capacity)", rateMbps)
    .option("--max-bandwidth <rate>", "and are drawn evenly up to this (default: 3 times that)", rateMbps)
    .option("--requests <n>", "in each run (default: 10000)", wholeNumber(1))
    .option("--runs <n>", "of each policy (default: 5)", wholeNumber(1))
    .option("--seed <n>", "seeds the requests (default: 0)", wholeNumber(0))
    .optionsGroup("Policies:")
    .option(
      "--policy <name>",
      `${ADMISSION_POLICY_HELP} (repeatable; default: all)`,
      (text, earlier: NamedAdmissionPolicy[] = []) => [...earlier, admissionPolicy(text)],
    );
  addAdmissionTuningOptions(command).option(...MAY_OVERLOAD_OPTION);
  addRouteRuleOptions(command)
    .optionsGroup("Output:")
    .addOption(reportOption())
    .addHelpText(
      "after",
      examples("srte simulate --topology network.json --pair Lisbon Warsaw --pair Oslo Rome --load 200"),
    );
  bind<SimulateFlags>(command, async (flags) => (await import("./simulate.js")).simulate(flags));
}
