import { type Command, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { nonEmpty } from "../../declarations/parsers.js";
import type { ConvertFlags } from "./flags.js";

export function addConvert(program: Command, bind: BindAction): void {
  const command = program
    .command("convert")
    .description("print a topology or demands in another format")
    .option("--topology <file>", "the network", nonEmpty)
    .option("--demands <file>", "its traffic; other formats than JSON then print only this", nonEmpty)
    .addOption(new Option("--to <format>", "native JSON by default").choices(["json", "repetita", "graphml", "csv"]))
    .option("--write-node-table <file>", "with --to csv: also write the nodes, for --node-table", nonEmpty)
    .addHelpText(
      "after",
      examples(
        "srte convert --topology Geant2012.gml --default-capacity 10Gbps > network.json",
        "srte convert --topology network.json --to csv > links.csv",
      ),
    );
  bind<ConvertFlags>(command, async (flags) => (await import("./convert.js")).convert(flags));
}
