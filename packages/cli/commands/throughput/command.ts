import { type Command, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { reportOption } from "../../declarations/output-options.js";
import { durationMs, nonEmpty, number, share, wholeNumber } from "../../declarations/parsers.js";
import { addRouteRuleOptions } from "../../declarations/route-rule-options.js";
import { addSourceOptions, EXAMPLE_FILES } from "../../declarations/source-options.js";
import { ROUTINGS, THROUGHPUT_ALGORITHMS, type ThroughputFlags } from "./flags.js";

export function addThroughput(program: Command, bind: BindAction): void {
  const command = addSourceOptions(program.command("throughput")).description(
    "find by what factor the traffic can grow, if demands are split over segment lists",
  );
  addRouteRuleOptions(command)
    .option("--max-segments <n>", "Q: the most segments in a list (default: 2)", wholeNumber(1))
    .option("--no-adjacency", "use node segments only")
    .option("--demand-rules <file>", "Q and waypoints for single demands", nonEmpty)
    .addOption(new Option("--routing <kind>", "routing inside a segment, ecmp by default").choices(ROUTINGS))
    .option("--deft-scale <cost>", "the extra cost that lowers a share by e (default: the least cost)", number)
    .optionsGroup("Search and output:")
    .option("--epsilon <share>", "stop once proven this close to the optimum (default: 0.01)", share)
    .option("--sweep", "also solve for every smaller Q")
    .addOption(
      new Option("--algorithm <name>", "balancing by default; phases is the paper's").choices(THROUGHPUT_ALGORITHMS),
    )
    .option("--time-limit <time>", "search time (default: 60s)", durationMs)
    .addOption(reportOption())
    .addHelpText("after", examples(`srte throughput ${EXAMPLE_FILES} --max-segments 4 --sweep`));
  bind<ThroughputFlags>(command, async (flags) => (await import("./throughput.js")).throughput(flags));
}
