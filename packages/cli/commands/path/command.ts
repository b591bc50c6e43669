import { type Command, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { reportOption } from "../../declarations/output-options.js";
import { durationMs, durationUs, nonEmpty, repeatable, wholeNumber } from "../../declarations/parsers.js";
import { addConstraintOptions, addGoalOptions } from "../../declarations/path-options.js";
import { revisionOption, serverOption } from "../../declarations/server-options.js";
import { DISJOINT_KINDS, type PathFlags } from "./flags.js";

export function addPath(program: Command, bind: BindAction): void {
  const anyWhole = (least: number) => wholeNumber(least, Number.MAX_SAFE_INTEGER);
  const command = program
    .command("path")
    .description("find the best segment list within bounds on delay, cost and depth")
    .optionsGroup("Input:")
    .addOption(new Option("--topology <file>", "the network").argParser(nonEmpty).conflicts("network"))
    .addOption(serverOption())
    .option("--network <name>", "a network stored on the server", nonEmpty)
    .addOption(revisionOption("the stored network's revision").conflicts("topology"))
    .addOption(new Option("--min-revision <n>", "use no older revision").argParser(anyWhole(1)).conflicts("topology"))
    .option("--from <node>", "a head-end (repeatable)", repeatable)
    .addOption(new Option("--all-sources", "every node is a head-end").conflicts("from"))
    .option("--to <node>", "a destination (repeatable; default: all)", repeatable);
  addGoalOptions(command, "10")
    .option("--front", "list every path that no other beats on delay, cost and segments")
    .addOption(
      new Option("--disjoint <kind>", "find two paths that share none").choices(DISJOINT_KINDS).conflicts("front"),
    )
    .addOption(
      new Option("--watch", "print the path again whenever it changes").conflicts([
        "front",
        "disjoint",
        "revision",
        "topology",
      ]),
    );
  addConstraintOptions(command)
    .optionsGroup("Search and output:")
    .option("--delay-segments", "also use Flex-Algo segments that follow the fastest paths")
    .option("--max-bindings <n>", "let this many binding segments split a long list (default: 0)", wholeNumber(0))
    .option("--require-labels", "use only routers and adjacencies that have SIDs")
    .option("--flat", "ignore areas: route as if every link were in one")
    .option("--links", "list the links that each path crosses")
    .option("--grain <time>", "keep one list per this much delay (default: exact)", durationUs)
    .option("--time-limit <time>", "search time for --disjoint (default: 1s)", durationMs)
    .option("--threads <n>", "the most threads to use (default: all)", wholeNumber(1))
    .addOption(reportOption().conflicts(["watch", "allSources"]))
    .addHelpText(
      "after",
      examples(
        "srte path --topology network.json --from Frankfurt --to Vienna --max-delay 8ms",
        "srte path --server 127.0.0.1:50051 --network europe --from Lisbon --to Athens --front",
      ),
    );
  bind<PathFlags>(command, async (flags) => (await import("./path.js")).path(flags));
}
