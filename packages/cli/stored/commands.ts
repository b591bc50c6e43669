import type { Command } from "commander";
import { type Bind, examples } from "../command.js";
import { nonEmpty, revisionOption, type ServerFlags, serverOption, timeoutOption } from "../flags.js";

export interface RevisionFlags extends ServerFlags {
  readonly revision?: number;
}

export interface PutNetworkFlags extends ServerFlags {
  readonly topology: string;
  readonly demands?: string;
}

export interface DemandSetFlags extends RevisionFlags {
  readonly network: string;
}

export interface PutDemandsFlags extends DemandSetFlags {
  readonly demands: string;
}

const SERVER = "--server 127.0.0.1:50051";

/** Adds a subcommand that talks to a server. `example` is what follows the verb. */
function verb(group: Command, name: string, description: string, example: string): Command {
  return group
    .command(name)
    .description(description)
    .addOption(serverOption().makeOptionMandatory())
    .addOption(timeoutOption())
    .addHelpText("after", examples(["srte", group.name(), name, example, SERVER].filter(Boolean).join(" ")));
}

export function addNetwork(program: Command, bind: Bind): void {
  const load = () => import("./network.js");
  const group = program
    .command("network")
    .description("manage the networks stored on a server")
    .addHelpText("after", examples(`srte network list ${SERVER}`));
  const named = (name: string, description: string, example: string) =>
    verb(group, name, description, example).argument("<name>", "the network", nonEmpty);

  bind<PutNetworkFlags>(
    named("put", "store a topology as the network's next revision", "europe --topology network.json")
      .requiredOption("--topology <file>", "native JSON or REPETITA", nonEmpty)
      .option("--demands <file>", 'also store these demands as the set "default"', nonEmpty),
    async (flags, [name]) => (await load()).putNetwork(name, flags),
  );
  bind<RevisionFlags>(
    named("get", "show a network; --topology accepts its --json output", "europe --json").addOption(
      revisionOption("the revision to show"),
    ),
    async (flags, [name]) => (await load()).getNetwork(name, flags),
  );
  bind<ServerFlags>(verb(group, "list", "list the networks", ""), async (flags) => (await load()).listNetworks(flags));
  bind<ServerFlags>(
    named("delete", "delete a network with all its revisions and demand sets", "europe"),
    async (flags, [name]) => (await load()).deleteNetwork(name, flags),
  );
}

export function addDemands(program: Command, bind: Bind): void {
  const load = () => import("./demands.js");
  const group = program
    .command("demands")
    .description("manage the demand sets of a stored network")
    .addHelpText("after", examples(`srte demands list --network europe ${SERVER}`));
  const ofNetwork = (name: string, description: string, example: string) =>
    verb(group, name, description, `${example} --network europe`.trim()).requiredOption(
      "--network <name>",
      "the network that the demands belong to",
      nonEmpty,
    );
  const named = (name: string, description: string, example: string) =>
    ofNetwork(name, description, example).argument("[name]", 'the demand set (default: "default")', nonEmpty);

  bind<PutDemandsFlags>(
    named("put", "store demands as the set's next revision", "peak --demands peak.json").requiredOption(
      "--demands <file>",
      "native JSON or REPETITA",
      nonEmpty,
    ),
    async (flags, [name]) => (await load()).putDemands(name, flags),
  );
  bind<DemandSetFlags>(
    named("get", "show a demand set; --demands accepts its --json output", "peak --json").addOption(
      revisionOption("the set's revision to show"),
    ),
    async (flags, [name]) => (await load()).getDemands(name, flags),
  );
  bind<DemandSetFlags>(ofNetwork("list", "list the demand sets", ""), async (flags) =>
    (await load()).listDemands(flags),
  );
  bind<DemandSetFlags>(named("delete", "delete a demand set with all its revisions", "peak"), async (flags, [name]) =>
    (await load()).deleteDemands(name, flags),
  );
}
