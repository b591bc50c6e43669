import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { ACTION_NAMES } from "./actions.js";
import { checkHistory } from "./checker/index.js";
import { DEPLOYMENT_NAMES, type DeploymentName } from "./deployments.js";
import { describeRun, describeViolation } from "./describe.js";
import { FAULT_KINDS, type History } from "./history.js";
import { type RunOptions, runFaultTest } from "./run.js";

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

async function run(deployment: DeploymentName, flags: Omit<RunOptions, "deployment">): Promise<void> {
  const result = await runFaultTest({ ...flags, deployment, progress: console.error });
  console.log(describeRun(result));
  if (result.violations.length > 0) process.exitCode = 1;
}

function check(file: string): void {
  const history: History = JSON.parse(readFileSync(file, "utf8"));
  const violations = checkHistory(history);
  console.log(violations.map((violation) => describeViolation(violation, history)).join("\n\n") || "No violation.");
  if (violations.length > 0) process.exitCode = 1;
}

const program = new Command("node dist/test/fault-test/main.js");
program
  .command("run")
  .description(
    "Runs clients and faults against one deployment. Keeps the history and the logs if it finds a violation.",
  )
  .addArgument(new Argument("<deployment>").choices(DEPLOYMENT_NAMES))
  .option("--seed <n>", "on one nats-server, odd limits the account and even the server", wholeNumber, 1)
  .option("--calls <n>", "the least number of calls", wholeNumber, 2_000)
  .option("--faults <n>", "the number of faults", wholeNumber, 10)
  .option("--program <file>", "the srte program to test (default: this checkout's)", (file) => resolve(file))
  .addOption(new Option("--actions <names...>", "only these actions of the clients").choices(ACTION_NAMES))
  .addOption(new Option("--fault-kinds <names...>", "only these faults").choices(FAULT_KINDS))
  .option("--targets <names...>", "only the processes whose names start so: suite, topology, gateway or nats")
  .option("--bound-ms <n>", "how long a healed suite may take to end its calls (default: 60000)", wholeNumber)
  .action(run);
program.command("check").description("Checks a history.json that a run has kept.").argument("<file>").action(check);
await program.parseAsync();
