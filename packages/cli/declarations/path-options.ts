import { type Command, Option } from "commander";
import { METRICS } from "../flags/path.js";
import { durationUs, rateMbps, repeatable, wholeNumber } from "./parsers.js";

export function addGoalOptions(command: Command, defaultMaxSegments: string): Command {
  return command
    .optionsGroup("Goal:")
    .addOption(new Option("--minimize <metric>", "what to minimize, cost by default").choices(METRICS))
    .option("--max-delay <time>", "the most delay on any branch, such as 8ms", durationUs)
    .option("--max-cost <n>", "the most IGP cost", wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option(
      "--max-segments <n>",
      `the most segments, the last one included (default: ${defaultMaxSegments})`,
      wholeNumber(1),
    );
}

export function addConstraintOptions(command: Command): Command {
  return command
    .optionsGroup("Constraints; those that take a name are repeatable:")
    .option("--exclude-link <name>", "keep off this directed link", repeatable)
    .option("--exclude-node <name>", "keep off this node", repeatable)
    .option("--exclude-risk-group <name>", "keep off this shared-risk group", repeatable)
    .option("--exclude-any <affinity>", "links must have none of these", repeatable)
    .option("--include-any <affinity>", "links must have one of these", repeatable)
    .option("--include-all <affinity>", "links must have all of these", repeatable)
    .option("--min-capacity <rate>", "keep off links with less capacity, such as 100Gbps", rateMbps);
}
