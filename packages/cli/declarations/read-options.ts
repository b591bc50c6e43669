import { type Command, InvalidArgumentError, Option } from "commander";
import { parseDurationUs } from "#network";
import { durationUs, nonEmpty, rateMbps } from "./parsers.js";

function positiveRateMbps(text: string): number {
  if (rateMbps(text) > 0) return rateMbps(text);
  throw new InvalidArgumentError("Expected a rate above zero.");
}

/** Like `durationUs`, whose checks it runs, but keeps fractions of a microsecond. */
function fractionalDurationUs(text: string): number {
  durationUs(text);
  return parseDurationUs(text);
}

export function addTopologyReadOptions(command: Command): Command {
  return command
    .optionsGroup("Values that the topology leaves out:")
    .option("--default-capacity <rate>", "for links without one", positiveRateMbps)
    .option("--default-delay <time>", "for links without a delay or a length", durationUs)
    .option("--delay-per-km <time>", "for links with a length or coordinates (default: 5us)", fractionalDurationUs)
    .addOption(new Option("--cost-from <rule>", "replace the costs").choices(["capacity", "delay", "hops"]))
    .option(
      "--reference-bandwidth <rate>",
      "the capacity whose cost is 1 (default: 100Gbps or more)",
      positiveRateMbps,
    );
}

/** For a command that takes --topology or --demands. */
export function addReadOptions(command: Command, readsTopology: boolean): void {
  if (readsTopology) {
    addTopologyReadOptions(command)
      .option("--node-table <file>", "CSV with the nodes' coordinates, addresses and SIDs", nonEmpty)
      .option("--directed", "a row or an undirected edge is one direction only");
  }
  command
    .optionsGroup("Files that do not say:")
    .addOption(
      new Option("--rate-unit <unit>", "of bare numbers, Mbps by default").choices(["bps", "kbps", "Mbps", "Gbps"]),
    )
    .addOption(new Option("--delay-unit <unit>", "of bare numbers, ms by default").choices(["us", "ms", "s"]))
    .addOption(new Option("--decimal <mark>", "how to read a number such as 1,234").choices(["point", "comma"]))
    .option("--encoding <name>", "of a file that is not Unicode (default: windows-1252)", nonEmpty);
}
