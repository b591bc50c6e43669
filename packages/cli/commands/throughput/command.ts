import { type Command, Option } from "commander";
import { type Bind, examples } from "../../declarations/command.js";
import { outputPath, reportOption } from "../../declarations/output-options.js";
import { durationMs, nonEmpty, number, repeatable, share, wholeNumber } from "../../declarations/parsers.js";
import { addSourceOptions, type SourceFlags } from "../../declarations/source-options.js";
import { OBJECTIVES, ROUTINGS, THROUGHPUT_ALGORITHMS } from "./flags.js";

export interface ThroughputFlags extends SourceFlags {
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly waypoint?: string[];
  readonly demandRules?: string;
  readonly routing?: string;
  readonly deftScale?: number;
  readonly epsilon?: number;
  readonly sweep?: boolean;
  readonly algorithm?: string;
  readonly timeLimit?: number;
}

export interface StrataFlags extends SourceFlags {
  readonly objective?: string;
  readonly strata?: number;
  readonly refine: boolean;
  readonly uneven?: boolean;
  readonly maxMetric?: number;
  readonly gap?: number;
  readonly seed?: number;
  readonly timeLimit?: number;
  readonly metrics?: string;
  readonly lsps?: string | true;
}

const FILES = "--topology network.json --demands demands.json";

export function addThroughput(program: Command, bind: Bind): void {
  const command = addSourceOptions(program.command("throughput"))
    .description("find by what factor the traffic can grow, if demands are split over segment lists")
    .optionsGroup("Allowed lists:")
    .option("--max-segments <n>", "Q: the most segments in a list (default: 2)", wholeNumber(1))
    .option("--no-adjacency", "use node segments only")
    .option("--waypoint <node>", "allow only these waypoints (repeatable)", repeatable)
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
    .addHelpText("after", examples(`srte throughput ${FILES} --max-segments 4 --sweep`));
  bind<ThroughputFlags>(command, async (flags) => (await import("./throughput.js")).throughput(flags));
}

export function addStrata(program: Command, bind: Bind): void {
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
    .addHelpText("after", examples(`srte strata ${FILES} --strata 4 --metrics metrics.csv`));
  bind<StrataFlags>(command, async (flags) => (await import("../strata/strata.js")).strata(flags));
}
