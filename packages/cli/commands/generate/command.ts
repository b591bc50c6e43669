import { type Command, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { durationUs, share, wholeNumber } from "../../declarations/parsers.js";
import type { GenerateFlags } from "./flags.js";

export function addGenerate(program: Command, bind: BindAction): void {
  const load = () => import("./generate.js");
  const group = program
    .command("generate")
    .description("print a generated network as native JSON")
    .addHelpText("after", examples("srte generate random --nodes 1000 > random.json"));
  const kind = (name: string, description: string, example: string) =>
    group
      .command(name)
      .description(description)
      .option("--nodes <n>", "how many routers", wholeNumber(2), 1000)
      .option("--seed <n>", "the same seed gives the same network", wholeNumber(0), 0)
      .option("--demand-count <n>", "also this many gravity-model demands, in the same file", wholeNumber(1))
      .option("--utilization <share>", "how heavy those demands are", share, 1.2)
      .addHelpText("after", examples(`srte generate ${name} ${example} > ${name}.json`));

  bind<GenerateFlags>(
    kind("random", "a connected Erdős–Rényi graph with random costs and delays", "--nodes 1000 --weights zipf")
      .option("--link-count <n>", "directed links (default: nodes × ln nodes)", wholeNumber(2))
      .addOption(
        new Option("--weights <law>", "how costs and delays are drawn").choices(["uniform", "zipf"]).default("uniform"),
      )
      .option("--max-link-delay <time>", "the longest link (default: 1ms, or 100ms with zipf)", durationUs),
    async (flags) => (await load()).generate("random", flags),
  );
  bind<GenerateFlags>(
    kind("areas", "a geographic core with three-layer areas of 322 routers", "--nodes 10000").option(
      "--flat",
      "put every link in area 0",
    ),
    async (flags) => (await load()).generate("areas", flags),
  );
  bind<GenerateFlags>(
    kind("backbone", "an ISP's backbone in three tiers, with capacities", "--nodes 200 --demand-count 10000"),
    async (flags) => (await load()).generate("backbone", flags),
  );
}
