import { type Command, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { reportOption } from "../../declarations/output-options.js";
import { durationMs, exponent, nonEmpty, repeatable, share, wholeNumber } from "../../declarations/parsers.js";
import { addRouteRuleOptions } from "../../declarations/route-rule-options.js";
import { addSourceOptions } from "../../declarations/source-options.js";
import { ALGORITHM_NAMES, type OptimizeFlags } from "./flags.js";

export function addOptimize(program: Command, bind: BindAction): void {
  const command = addSourceOptions(program.command("optimize"))
    .description("lower the utilization of the busiest link by rerouting few demands")
    .option("--initial <file>", "start from the routes of an earlier `optimize --json`", nonEmpty)
    .option("--fail-link <name>", "treat one directed link as broken (repeatable)", repeatable)
    .addOption(
      new Option("--save-plan <how>", "start from the installed plan, and store the result")
        .choices(["propose", "install"])
        .conflicts(["topology", "demands", "failLink", "revision"]),
    )
    .optionsGroup("Goal:")
    .option("--target <share>", "stop at this utilization, such as 0.95, with few changes", share)
    .option("--max-segments <n>", "the most segments in a list, the last one included (default: 2)", wholeNumber(1))
    .option("--no-adjacency", "use node segments only")
    .option("--withdraw", "withdraw routes that are no longer needed (default: with --save-plan)")
    .option("--no-withdraw", "keep them, even with --save-plan")
    .addOption(
      new Option("--withdraw-margin <share>", "withdraw only this far below the target (default: 0.05)")
        .argParser(share)
        .implies({ withdraw: true }),
    );
  addRouteRuleOptions(command)
    .optionsGroup("Search:")
    .option("--time-limit <time>", "search time (default: 1s, or none with --max-iterations)", durationMs)
    .option("--max-iterations <n>", "stop after this many iterations", wholeNumber(1))
    .option("--gap <share>", "stop once proven this close to the optimum (default: 0.0001)", share)
    .addOption(new Option("--algorithm <name>", "the search, price-guided by default").choices(ALGORITHM_NAMES))
    .option("--seed <n>", "seeds the search (default: 0)", wholeNumber(0))
    .option("--threads <n>", "threads for the price-guided search (default: 1)", wholeNumber(1))
    .option("--alpha <x>", "link-guided: bias towards busy links (default: inf)", exponent)
    .option("--beta <x>", "link-guided: bias towards heavy demands (default: 1)", exponent)
    .option("--progress", "report each better plan on standard error")
    .addOption(reportOption())
    .addHelpText(
      "after",
      examples(
        "srte optimize --topology network.json --demands demands.json --json > plan.json",
        "srte optimize --server 127.0.0.1:50051 --network europe --initial plan.json \\",
        "  --fail-link fra-ams --fail-link ams-fra --target 0.95",
      ),
    );
  bind<OptimizeFlags>(command, async (flags) => (await import("./optimize.js")).optimize(flags));
}
