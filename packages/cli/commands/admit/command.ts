import type { Command } from "commander";
import { addOnePolicy, OVERLOAD } from "../../declarations/admission-options.js";
import { type Bind, examples } from "../../declarations/command.js";
import { addSourceOptions } from "../../declarations/source-options.js";
import type { AdmitFlags } from "./flags.js";

export function addAdmit(program: Command, bind: Bind): void {
  const command = addOnePolicy(addSourceOptions(program.command("admit")))
    .description("offer the demands to an admission policy, in the order of their file")
    .option(...OVERLOAD)
    .addHelpText("after", examples("srte admit --topology network.json --demands requests.json --policy fid"));
  bind<AdmitFlags>(command, async (flags) => (await import("./admit.js")).admit(flags));
}
