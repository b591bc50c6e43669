import type { Command } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { assignments, nonEmpty, rateMbps, repeatable } from "../../declarations/parsers.js";
import { EXPECT_REVISION_OPTION, revisionOption } from "../../declarations/server-options.js";
import { EXAMPLE_SERVER, subcommand } from "../../declarations/subcommand.js";
import type { DemandSetFlags, PutDemandsFlags, UpdateDemandsFlags } from "./flags.js";

export function addDemands(program: Command, bind: BindAction): void {
  const load = () => import("./demands.js");
  const group = program
    .command("demands")
    .description("manage the demand sets of a stored network")
    .addHelpText("after", examples(`srte demands list --network europe ${EXAMPLE_SERVER}`));
  const ofNetwork = (name: string, description: string, example: string) =>
    subcommand(group, name, description, `${example} --network europe`.trim()).requiredOption(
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
      .option(...EXPECT_REVISION_OPTION),
    async (flags, [name]) => (await load()).updateDemands(name, flags),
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
