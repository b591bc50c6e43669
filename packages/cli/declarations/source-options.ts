import { type Command, Option } from "commander";
import { nonEmpty, revisionOption, type ServerFlags, serverOption } from "./parsers.js";
import type { ReadFlags } from "./read-options.js";

/** Where a network and its traffic come from. */
export interface SourceFlags extends ServerFlags, ReadFlags {
  readonly topology?: string;
  readonly demands?: string;
  readonly network?: string;
  readonly revision?: number;
  readonly demandSet?: string;
  readonly report?: string;
}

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
