import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { SrteError } from "#network";
import { addAdmit, addReservation, addSimulate } from "./admission/commands.js";
import { addArea } from "./areas/commands.js";
import { type Bind, examples } from "./command.js";
import { addConnectionOptions } from "./connection.js";
import { addConvert } from "./convert/command.js";
import { addEvaluate } from "./evaluate/command.js";
import { EXIT, exitCodeFor } from "./exit-codes.js";
import { addGenerate } from "./generate/command.js";
import { addOptimize } from "./optimize/command.js";
import { addPath } from "./path/command.js";
import { addStrata, addThroughput } from "./planning/commands.js";
import { addPlan } from "./plans/commands.js";
import { addPolicy } from "./policies/commands.js";
import { addReadOptions } from "./read-flags.js";
import { addServe } from "./serve/command.js";
import { Interrupted } from "./signals.js";
import { addStatus } from "./status/command.js";
import { addDemands, addNetwork } from "./stored/commands.js";
import { note, printable, tolerateClosedOutput } from "./terminal.js";

const COMMANDS = [
  ...[addPath, addEvaluate, addOptimize, addThroughput, addStrata, addAdmit, addSimulate, addConvert, addGenerate],
  ...[addServe, addStatus, addNetwork, addDemands, addPlan, addPolicy, addReservation, addArea],
];

/** Runs one command line, without the program's name, and resolves to its exit code. It never rejects. */
export async function run(args: readonly string[]): Promise<number> {
  tolerateClosedOutput();
  let exitCode: number = EXIT.answer;
  const bind: Bind = (command, work) => {
    const has = (flag: string) => command.options.some(({ long }) => long === flag);
    if (has("--topology") || has("--demands")) addReadOptions(command, has("--topology"));
    if (has("--server")) addConnectionOptions(command);
    command.action(async () => {
      exitCode = (await work(command.optsWithGlobals(), command.args)) ?? EXIT.answer;
    });
  };
  try {
    await createProgram(bind).parseAsync(args, { from: "user" });
    return exitCode;
  } catch (caught) {
    return report(caught);
  }
}

function createProgram(bind: Bind): Command {
  const { version }: { version: string } = createRequire(import.meta.url)("#package.json");
  const program = new Command("srte")
    .description("Segment Routing traffic engineering")
    .version(version)
    .option("--json", "print the response as one JSON document")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(printable).join("\n")) })
    .exitOverride()
    .addHelpText("after", examples("srte optimize --topology network.json --demands demands.json"));
  for (const add of COMMANDS) add(program, bind);
  return program;
}

function report(caught: unknown): number {
  // Commander has already printed its message, or the help that was asked for.
  if (caught instanceof CommanderError) return caught.exitCode === 0 ? EXIT.answer : EXIT.badInput;
  if (caught instanceof Interrupted) {
    note(caught.message);
    return caught.exitCode;
  }
  const error = SrteError.from(caught);
  note(`error: ${error.message}`);
  return exitCodeFor(error.code);
}
