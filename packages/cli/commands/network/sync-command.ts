import { type Command, Option } from "commander";
import { type Bind, examples } from "../../declarations/command.js";
import { durationMs, nonEmpty, type ServerFlags, serverOption, share } from "../../declarations/parsers.js";
import { addTopologyReadOptions, type ReadFlags } from "../../declarations/read-options.js";
import { SERVER } from "../../declarations/subcommand.js";

export interface SyncFlags extends ServerFlags, ReadFlags {
  readonly once?: boolean;
  readonly interval: number;
  readonly settleTime: number;
  readonly maxLoss: number;
}

export function addSync(network: Command, bind: Bind): void {
  const command = network
    .command("sync")
    .description("follow FRRouting's TE database, and store what changes")
    .argument("<name>", "the network", nonEmpty)
    .argument("<command...>", "after --: a program that prints the database, and its arguments; no shell is used")
    .addOption(serverOption().makeOptionMandatory())
    .option("--once", "look once, and exit with 1 if the dump cannot be trusted")
    .addOption(new Option("--interval <time>", "between looks").argParser(durationMs).default(2_000, "2s"))
    .addOption(
      new Option("--settle-time <time>", "how long an incomplete dump must last to be believed")
        .argParser(durationMs)
        .default(10_000, "10s"),
    )
    .option("--max-loss <share>", "never believe a dump that takes more of the links down", share, 0.5)
    .addHelpText(
      "after",
      examples(`srte network sync default ${SERVER} -- vtysh -c "show isis mpls-te database json"`),
    );
  bind<SyncFlags>(addTopologyReadOptions(command), async (flags, [name, ...program]) =>
    (await import("./sync.js")).sync(name, program, flags),
  );
}
