import type { Command } from "commander";
import { addSingleAdmissionPolicyOptions, MAY_OVERLOAD_OPTION } from "../../declarations/admission-options.js";
import { type BindAction, examples } from "../../declarations/command.js";
import { addRouteRuleOptions } from "../../declarations/route-rule-options.js";
import { addSourceOptions } from "../../declarations/source-options.js";
import type { AdmitFlags } from "./flags.js";

export function addAdmit(program: Command, bind: BindAction): void {
  const command = addSingleAdmissionPolicyOptions(addSourceOptions(program.command("admit")))
    .description("offer the demands to an admission policy, in the order of their file")
    .option(...MAY_OVERLOAD_OPTION)
    .addHelpText("after", examples("srte admit --topology network.json --demands requests.json --policy fid"));
  addRouteRuleOptions(command);
  bind<AdmitFlags>(command, async (flags) => (await import("./admit.js")).admit(flags));
}
