import { type Command, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { outputPath, reportOption } from "../../declarations/output-options.js";
import { durationMs, share, wholeNumber } from "../../declarations/parsers.js";
import { addSourceOptions, EXAMPLE_FILES } from "../../declarations/source-options.js";
import { OBJECTIVES, type StrataFlags } from "./flags.js";

export function addStrata(program: Command, bind: BindAction): void {
  const command = addSourceOptions(program.command("strata"))
    .description("divide the traffic into strata, each with its own link metrics")
    .optionsGroup("Goal:")
    .addOption(new Option("--objective <name>", "what to lower, mean-delay by default").choices(OBJECTIVES))
    .option("--strata <n>", "how many (default: 4)", wholeNumber(1, 1_000))
    .option("--uneven", "let the strata carry different shares, which comes closer to the bound")
    .option("--max-metric <n>", "the greatest metric; 65535 for OSPF (default: 16777214)", wholeNumber(1))
    .optionsGroup("Search and output:")
    .option("--no-refine", "route each stratum once, as the paper does")
    .option("--gap <share>", "stop once proven this close to the optimum (default: 0.001)", share)
    .option("--seed <n>", "seeds the refinement (default: 0)", wholeNumber(0))
    .option("--time-limit <time>", "search time (default: 10s)", durationMs)
    .option("--metrics <file>", "write each stratum's link metrics as CSV", outputPath)
    .option("--lsps [file]", "work out each stratum's mesh of LSPs, for --json or as CSV", outputPath)
    .addOption(reportOption())
    .addHelpText("after", examples(`srte strata ${EXAMPLE_FILES} --strata 4 --metrics metrics.csv`));
  bind<StrataFlags>(command, async (flags) => (await import("./strata.js")).strata(flags));
}
