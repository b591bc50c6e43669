import type { Command } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { nonEmpty, wholeNumber } from "../../declarations/parsers.js";
import { EXAMPLE_SERVER, subcommand } from "../../declarations/subcommand.js";
import type { AreaFlags } from "./flags.js";

export function addArea(program: Command, bind: BindAction): void {
  const load = () => import("./area.js");
  const group = program
    .command("area")
    .description("look at the areas of a stored network")
    .addHelpText("after", examples(`srte area list --network big ${EXAMPLE_SERVER}`));
  const add = (name: string, description: string, example = "") =>
    subcommand(group, name, description, `${example} --network big`.trim()).requiredOption(
      "--network <name>",
      "the network",
      nonEmpty,
    );
  bind<AreaFlags>(add("list", "list the stub areas, their summaries and agents"), async (flags) =>
    (await load()).listAreas(flags),
  );
  bind<AreaFlags>(
    add("summary", "show what an area's agent has published", "7").argument("<area>", "a stub area", wholeNumber(1)),
    async (flags, [area]) => (await load()).getSummary(Number(area), flags),
  );
}
