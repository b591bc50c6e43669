import { type Command, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { durationMs, nonEmpty, share, wholeNumber } from "../../declarations/parsers.js";
import { addRouteRuleOptions } from "../../declarations/route-rule-options.js";
import { EXAMPLE_SERVER, networkSubcommand } from "../../declarations/subcommand.js";
import type { PlanFlags, ReactFlags } from "./flags.js";

export function addPlan(program: Command, bind: BindAction): void {
  const load = () => import("./plan.js");
  const group = program
    .command("plan")
    .description("react to changes of a stored network, and manage its plans")
    .addHelpText("after", examples(`srte plan list --network europe ${EXAMPLE_SERVER}`));
  const add = (name: string, description: string, example = "") => networkSubcommand(group, name, description, example);
  const planId = wholeNumber(0, Number.MAX_SAFE_INTEGER);
  const optionalNumber = (text: string | undefined) => (text === undefined ? undefined : Number(text));

  const react = add("react", "search for a new plan whenever a change overloads a link", "--threshold 0.95 --automatic")
    .option("--threshold <share>", "react above this utilization", share)
    .addOption(new Option("--off", "stop reacting").conflicts("threshold"))
    .option("--target <share>", "the utilization to reach (default: the threshold)", share)
    .option("--automatic", "install new plans at once, instead of proposing them")
    .option("--demand-set <name>", 'the traffic (default: "default")', nonEmpty)
    .option("--max-segments <n>", "the most segments in a list (default: 2)", wholeNumber(1))
    .option("--no-adjacency", "use node segments only")
    .option("--time-limit <time>", "search time (default: 800ms)", durationMs)
    .optionsGroup("Routes that are no longer needed:")
    .option("--withdraw-margin <share>", "withdraw only this far below the threshold (default: 0.05)", share)
    .option("--hold-time <time>", "how long a new route stays (default: 60s)", durationMs)
    .addOption(new Option("--no-withdraw", "keep them").conflicts(["withdrawMargin", "holdTime"]));
  bind<ReactFlags>(addRouteRuleOptions(react), async (flags) => (await load()).react(flags));
  bind<PlanFlags>(add("list", "list the plans"), async (flags) => (await load()).listPlans(flags));
  bind<PlanFlags>(
    add("get", "show a plan; --initial accepts its --json output").argument(
      "[id]",
      "the plan (default: the installed one)",
      planId,
    ),
    async (flags, [plan]) => (await load()).getPlan(optionalNumber(plan), flags),
  );
  for (const [name, description] of [
    ["approve", "install a proposed plan"],
    ["reject", "turn a proposed plan down"],
  ]) {
    bind<PlanFlags>(add(name, description, "7").argument("<id>", "the plan", planId), async (flags, [plan]) =>
      (await load()).approveOrReject(Number(plan), name === "approve", flags),
    );
  }
  bind<PlanFlags>(
    add("rollback", "install an earlier plan's routes again").argument(
      "[id]",
      "the plan, or 0 for the IGP (default: the one before)",
      planId,
    ),
    async (flags, [plan]) => (await load()).rollBack(optionalNumber(plan), flags),
  );
  bind<PlanFlags>(
    add("watch", "print each plan as it is proposed, installed or rejected").option(
      "--after <sequence>",
      "resume after this event",
      planId,
    ),
    async (flags) => (await load()).watchPlans(flags),
  );
}
