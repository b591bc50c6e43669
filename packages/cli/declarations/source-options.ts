import { type Command, Option } from "commander";
import { nonEmpty } from "./parsers.js";
import { revisionOption, serverOption } from "./server-options.js";

export function addSourceOptions(command: Command): Command {
  return command
    .optionsGroup("Input:")
    .addOption(new Option("--topology <file>", "the network").argParser(nonEmpty).conflicts("network"))
    .addOption(new Option("--demands <file>", "its traffic").argParser(nonEmpty).conflicts("demandSet"))
    .addOption(serverOption())
    .option("--network <name>", "a network stored on the server", nonEmpty)
    .addOption(revisionOption("the stored network's revision").conflicts("topology"))
    .option("--demand-set <name>", 'a demand set of the stored network (default: "default")', nonEmpty);
}

export const EXAMPLE_FILES = "--topology network.json --demands demands.json";
