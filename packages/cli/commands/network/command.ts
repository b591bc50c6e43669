import type { Command } from "commander";
import { type Bind, examples } from "../../declarations/command.js";
import {
  assignments,
  durationUs,
  nonEmpty,
  rateMbps,
  repeatable,
  revisionOption,
  type ServerFlags,
  wholeNumber,
} from "../../declarations/parsers.js";
import type { ReadFlags } from "../../declarations/read-options.js";
import { SERVER, verb } from "../../declarations/subcommand.js";
import { addSync } from "./sync-command.js";

export interface RevisionFlags extends ServerFlags {
  readonly revision?: number;
}

export interface PutNetworkFlags extends ServerFlags, ReadFlags {
  readonly topology: string;
  readonly demands?: string;
}

export interface DemandSetFlags extends RevisionFlags {
  readonly network: string;
}

export interface PutDemandsFlags extends DemandSetFlags, ReadFlags {
  readonly demands: string;
}

export interface UpdateNetworkFlags extends ServerFlags {
  readonly expectRevision?: number;
  readonly linkDown?: string[];
  readonly linkUp?: string[];
  readonly setCost?: [string, number][];
  readonly setDelay?: [string, number][];
  readonly setCapacity?: [string, number][];
}

export interface UpdateDemandsFlags extends DemandSetFlags, ReadFlags {
  readonly expectRevision?: number;
  readonly setBandwidth?: [string, number][];
  readonly remove?: string[];
  readonly demands?: string;
}

export interface WatchFlags extends ServerFlags {
  readonly after?: number;
}

const REVISION = wholeNumber(1, Number.MAX_SAFE_INTEGER);
const EXPECT = ["--expect-revision <n>", "refuse unless this is the newest revision", REVISION] as const;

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
      .option(...EXPECT),
    async (flags, [name]) => (await import("./changes.js")).updateNetwork(name, flags),
  );
  bind<WatchFlags>(
    named("watch", "print each new revision", "europe").option("--after <revision>", "resume after this one", REVISION),
    async (flags, [name]) => (await import("./changes.js")).watchNetwork(name, flags),
  );
  bind<ServerFlags>(
    verb(group, "export", "print networks with their revisions, demands and plans", "europe").argument(
      "[name...]",
      "the networks (default: all)",
    ),
    async (flags, names) => (await import("./transfer.js")).exportNetworks(names, flags),
  );
  bind<ServerFlags>(
    verb(group, "import", "store the networks of an export", "backup.jsonl").argument("<file>", "the export", nonEmpty),
    async (flags, [file]) => (await import("./transfer.js")).importNetworks(file, flags),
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
  const load = () => import("../demands/demands.js");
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
      "the traffic",
      nonEmpty,
    ),
    async (flags, [name]) => (await load()).putDemands(name, flags),
  );
  bind<UpdateDemandsFlags>(
    named("update", "change some demands, as one revision", "--set-bandwidth lon-fra/data=40Gbps")
      .option("--set-bandwidth <demand=rate>", "a demand's new rate (repeatable)", assignments(rateMbps))
      .option("--demands <file>", "demands to add, or to replace by name", nonEmpty)
      .option("--remove <demand>", "a demand to remove (repeatable)", repeatable)
      .option(...EXPECT),
    async (flags, [name]) => (await import("./changes.js")).updateDemands(name, flags),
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
