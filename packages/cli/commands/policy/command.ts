import { type Command, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { durationMs, nonEmpty, wholeNumber } from "../../declarations/parsers.js";
import { addConstraintOptions, addGoalOptions } from "../../declarations/path-options.js";
import { EXAMPLE_SERVER, subcommand } from "../../declarations/subcommand.js";
import type { CreatePolicyFlags, DeployFlags, PolicyFlags } from "./flags.js";

export function addPolicy(program: Command, bind: BindAction): void {
  const load = () => import("./policy.js");
  const group = program
    .command("policy")
    .description("install SR policies and plans on routers, over PCEP")
    .addHelpText("after", examples(`srte policy list ${EXAMPLE_SERVER}`));
  const add = (name: string, description: string, example = "") =>
    subcommand(group, name, description, example).option(
      "--network <name>",
      "the network (default: the one that the policy service serves)",
      nonEmpty,
    );
  const wait = () =>
    new Option(
      "--wait <time>",
      "wait this long for the routers' reports, and exit with 1 unless all is done",
    ).argParser(durationMs);

  const create = add(
    "create",
    "install a policy, and keep it within its bounds",
    "gold --from r1 --to r4 --color 100 --max-delay 8ms",
  )
    .argument("<name>", "letters, digits, dots, dashes and underscores", nonEmpty)
    .requiredOption("--from <node>", "the head-end", nonEmpty)
    .requiredOption("--to <node>", "the endpoint", nonEmpty)
    .requiredOption("--color <n>", "its colour", wholeNumber(1))
    .addOption(wait());
  bind<CreatePolicyFlags>(addConstraintOptions(addGoalOptions(create, "the router's")), async (flags, [name]) =>
    (await load()).create(name, flags),
  );
  bind<PolicyFlags>(
    add("get", "show a policy, and what its router reports of it", "gold").argument("<name>", "the policy", nonEmpty),
    async (flags, [name]) => (await load()).get(name, flags),
  );
  bind<PolicyFlags>(add("list", "list the policies, and what the routers report of them"), async (flags) =>
    (await load()).list(flags),
  );
  bind<PolicyFlags>(
    add("delete", "remove a policy from its router", "gold")
      .argument("<name>", "the policy", nonEmpty)
      .option("--force", "only forget it, for a router that is gone for good")
      .addOption(wait()),
    async (flags, [name]) => (await load()).remove(name, flags),
  );
  bind<DeployFlags>(
    add("deploy", "turn the installed plan into policies, and every later one", "--dry-run")
      .argument("[plan]", "with --dry-run: another plan", wholeNumber(1))
      .option("--dry-run", "only show what would change")
      .option("--first-color <n>", "for demands that name no colour (default: 1000)", wholeNumber(1))
      .option("--step-timeout <time>", "stop if the routers confirm nothing for this long (default: 30s)", durationMs)
      .option("--stop", "remove the plan's policies, and deploy no more")
      .addOption(wait().conflicts("dryRun")),
    async (flags, [plan]) => (await load()).deploy(Number(plan ?? 0), flags),
  );
  bind<PolicyFlags>(add("routers", "list the routers that have a session"), async (flags) =>
    (await load()).routers(flags),
  );
}
