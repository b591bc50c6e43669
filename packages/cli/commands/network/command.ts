import type { Command } from "commander";
import { Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import {
  assignments,
  durationMs,
  durationUs,
  nonEmpty,
  rateMbps,
  repeatable,
  share,
  timerMs,
  wholeNumber,
} from "../../declarations/parsers.js";
import { addTopologyReadOptions } from "../../declarations/read-options.js";
import {
  EXPECT_REVISION_OPTION,
  revisionNumber,
  revisionOption,
  serverOption,
} from "../../declarations/server-options.js";
import { EXAMPLE_SERVER, subcommand } from "../../declarations/subcommand.js";
import type { RevisionFlags, ServerFlags } from "../../flags/common.js";
import type { DeleteNetworkFlags, PutNetworkFlags, SyncFlags, UpdateNetworkFlags, WatchNetworkFlags } from "./flags.js";

export function addNetwork(program: Command, bind: BindAction): void {
  const load = () => import("./network.js");
  const group = program
    .command("network")
    .description("manage the networks stored on a server")
    .addHelpText("after", examples(`srte network list ${EXAMPLE_SERVER}`));
  const named = (name: string, description: string, example: string) =>
    subcommand(group, name, description, example).argument("<name>", "the network", nonEmpty);

  bind<PutNetworkFlags>(
    named("put", "store a topology as the network's next revision", "europe --topology network.json")
      .requiredOption("--topology <file>", "the network", nonEmpty)
      .option("--demands <file>", 'also store these demands as the set "default"', nonEmpty),
    async (flags, [name]) => (await load()).putNetwork(name, flags),
  );
  addSync(group, bind);
  bind<UpdateNetworkFlags>(
    named("update", "change some links, as one revision", "europe --link-down ams-fra --link-down fra-ams")
      .option("--link-down <link>", "a directed link has failed (repeatable, like the next four)", repeatable)
      .option("--link-up <link>", "it works again", repeatable)
      .option("--set-cost <link=n>", "its IGP metric", assignments(wholeNumber(1)))
      .option("--set-delay <link=time>", "its delay", assignments(durationUs))
      .option("--set-capacity <link=rate>", "its capacity", assignments(rateMbps))
      .option(...EXPECT_REVISION_OPTION),
    async (flags, [name]) => (await import("./changes.js")).updateNetwork(name, flags),
  );
  bind<WatchNetworkFlags>(
    named("watch", "print each new revision", "europe").option(
      "--after <revision>",
      "resume after this one",
      revisionNumber,
    ),
    async (flags, [name]) => (await import("./changes.js")).watchNetwork(name, flags),
  );
  bind<ServerFlags>(
    subcommand(group, "export", "print networks with their revisions, demands and plans", "europe").argument(
      "[name...]",
      "the networks (default: all)",
    ),
    async (flags, names) => (await import("./transfer.js")).exportNetworks(names, flags),
  );
  bind<ServerFlags>(
    subcommand(group, "import", "store the networks of an export", "backup.jsonl").argument(
      "<file>",
      "the export",
      nonEmpty,
    ),
    async (flags, [file]) => (await import("./transfer.js")).importNetworks(file, flags),
  );
  bind<RevisionFlags>(
    named("get", "show a network; --topology accepts its --json output", "europe --json").addOption(
      revisionOption("the revision to show"),
    ),
    async (flags, [name]) => (await load()).getNetwork(name, flags),
  );
  bind<ServerFlags>(subcommand(group, "list", "list the networks", ""), async (flags) =>
    (await load()).listNetworks(flags),
  );
  bind<DeleteNetworkFlags>(
    named("delete", "delete a network with all its revisions and demand sets", "europe").option(
      "--force",
      "even if it has SR Policies, which are then left on the routers",
    ),
    async (flags, [name]) => (await load()).deleteNetwork(name, flags),
  );
}

function addSync(network: Command, bind: BindAction): void {
  const command = network
    .command("sync")
    .description("follow FRRouting's TE database, and store what changes")
    .argument("<name>", "the network", nonEmpty)
    .argument("<command...>", "after --: a program that prints the database, and its arguments; no shell is used")
    .addOption(serverOption().makeOptionMandatory())
    .option("--once", "read the database once, and exit with 1 if the dump cannot be trusted")
    .addOption(new Option("--interval <time>", "between reads of the database").argParser(timerMs).default(2_000, "2s"))
    .addOption(
      new Option("--settle-time <time>", "how long an incomplete dump must last to be stored")
        .argParser(durationMs)
        .default(10_000, "10s"),
    )
    .option("--max-loss <share>", "never store a dump that takes more of the links down", share, 0.5)
    .addHelpText(
      "after",
      examples(`srte network sync default ${EXAMPLE_SERVER} -- vtysh -c "show isis mpls-te database json"`),
    );
  bind<SyncFlags>(addTopologyReadOptions(command), async (flags, [name, ...program]) =>
    (await import("./sync.js")).sync(name, program, flags),
  );
}
