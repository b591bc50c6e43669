import { type Command, InvalidArgumentError, Option } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { reportOption } from "../../declarations/output-options.js";
import { durationMs, nonEmpty, number, repeatable, share, wholeNumber } from "../../declarations/parsers.js";
import { addRouteRuleOptions } from "../../declarations/route-rule-options.js";
import { addSourceOptions, EXAMPLE_FILES } from "../../declarations/source-options.js";
import type { EvaluateFlags } from "./flags.js";
import { FAILURE_KINDS, type FailureKindName } from "./flags.js";

/** A list with commas, whose kinds may be in the singular. */
function failureKinds(text: string): FailureKindName[] {
  return text.split(",").map((name) => {
    const kind = FAILURE_KINDS.find((known) => known === name || known === `${name}s`);
    if (kind === undefined) throw new InvalidArgumentError(`Expected some of ${FAILURE_KINDS.join(",")}.`);
    return kind;
  });
}

/** A factor, or a signed percentage. "20%" is refused, since it could be a fifth of the traffic or a fifth more. */
function growth(text: string): number {
  if (/^\+.*%$/.test(text)) return 1 + share(text.slice(1));
  if (/^-.*%$/.test(text)) return 1 - share(text.slice(1));
  if (text.endsWith("%")) throw new InvalidArgumentError("Expected a factor such as 1.2, or a change such as +20%.");
  return number(text);
}

export function addEvaluate(program: Command, bind: BindAction): void {
  const command = addSourceOptions(program.command("evaluate"))
    .description("show link loads and broken delay bounds, now or after failures and growth")
    .option("--plan <file>", "the routes of an `optimize --json` (default: the IGP)", nonEmpty)
    .addOption(
      new Option("--installed-plan", "the stored network's installed plan, by default on its own demand set").conflicts(
        ["plan", "topology"],
      ),
    )
    .optionsGroup("What if:")
    .option("--fail-link <name>", "one direction of a link fails (repeatable)", repeatable)
    .option("--cut-link <name>", "both directions fail (repeatable)", repeatable)
    .option("--fail-node <name>", "a router fails (repeatable)", repeatable)
    .option("--fail-risk-group <name>", "a shared-risk group fails (repeatable)", repeatable)
    .option("--growth <factor>", "every demand grows, as in 1.2 or +20%", growth)
    .optionsGroup("Every single failure:")
    .option("--sweep [kinds]", `rank the failures of ${FAILURE_KINDS.join(",")} (default: all)`, failureKinds)
    .option("--target <share>", "re-optimize to this utilization (default: as low as possible)", share)
    .option("--max-segments <n>", "the most segments in a list (default: 2, or the plan's longest)", wholeNumber(1))
    .option("--no-adjacency", "use node segments only")
    .option("--time-limit <time>", "search time for each failure (default: 200ms)", durationMs)
    .option("--seed <n>", "seeds the searches (default: 0)", wholeNumber(0))
    .option("--threads <n>", "the most threads to use (default: all)", wholeNumber(1));
  addRouteRuleOptions(command)
    .optionsGroup("Output:")
    .option("--hottest <n>", "how many links to list with their demands (default: 5)", wholeNumber(0))
    .addOption(reportOption())
    .addHelpText(
      "after",
      examples(
        `srte evaluate ${EXAMPLE_FILES} --cut-link ams-fra --growth +20%`,
        `srte evaluate ${EXAMPLE_FILES} --plan plan.json --sweep --report failures.html`,
      ),
    );
  bind<EvaluateFlags>(command, async (flags) => (await import("./evaluate.js")).evaluate(flags));
}
