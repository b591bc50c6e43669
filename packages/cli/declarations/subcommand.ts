import type { Command } from "commander";
import { examples } from "./command.js";
import { nonEmpty } from "./parsers.js";
import { serverOption } from "./server-options.js";

export const EXAMPLE_SERVER = "--server 127.0.0.1:50051";

/** Adds a subcommand that talks to a server. `example` is what follows its name in the help's example. */
export function subcommand(group: Command, name: string, description: string, example: string): Command {
  return group
    .command(name)
    .description(description)
    .addOption(serverOption().makeOptionMandatory())
    .addHelpText("after", examples(["srte", group.name(), name, example, EXAMPLE_SERVER].filter(Boolean).join(" ")));
}

/** Adds a subcommand that needs `--network`. */
export function networkSubcommand(group: Command, name: string, description: string, example = ""): Command {
  const command = subcommand(group, name, description, `${example} --network europe`.trim());
  return command.requiredOption("--network <name>", "the network", nonEmpty);
}
