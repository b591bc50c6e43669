import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { SrteError } from "#network";
import { addAdmit } from "./commands/admit/command.js";
import { addArea } from "./commands/area/command.js";
import { addConvert } from "./commands/convert/command.js";
import { addDemands } from "./commands/demands/command.js";
import { addEvaluate } from "./commands/evaluate/command.js";
import { addGenerate } from "./commands/generate/command.js";
import { addNetwork } from "./commands/network/command.js";
import { addOptimize } from "./commands/optimize/command.js";
import { addPath } from "./commands/path/command.js";
import { addPlan } from "./commands/plan/command.js";
import { addPolicy } from "./commands/policy/command.js";
import { addReservation } from "./commands/reservation/command.js";
import { addServe } from "./commands/serve/command.js";
import { addSimulate } from "./commands/simulate/command.js";
import { addStatus } from "./commands/status/command.js";
import { addStrata } from "./commands/strata/command.js";
import { addThroughput } from "./commands/throughput/command.js";
import { type BindAction, examples } from "./declarations/command.js";
import { addReadOptions } from "./declarations/read-options.js";
import { addConnectionOptions } from "./declarations/server-options.js";
import { EXIT, exitCodeFor } from "./exit-codes.js";
import { note, printable, tolerateClosedOutput } from "./output/terminal.js";
import { Interrupted } from "./session/signals.js";

/** In the order of `srte --help`. */
const COMMANDS = [
  addPath,
  addEvaluate,
  addOptimize,
  addThroughput,
  addStrata,
  addAdmit,
  addSimulate,
  addConvert,
  addGenerate,
  addServe,
  addStatus,
  addNetwork,
  addDemands,
  addPlan,
  addPolicy,
  addReservation,
  addArea,
];

/** Runs one command line, without the program's name, and resolves to its exit code. It never rejects. */
export async function run(args: readonly string[]): Promise<number> {
  tolerateClosedOutput();
  let exitCode: number = EXIT.success;
  const bind: BindAction = (command, work) => {
    const has = (flag: string) => command.options.some(({ long }) => long === flag);
    if (has("--topology") || has("--demands")) addReadOptions(command, has("--topology"));
    if (has("--server")) addConnectionOptions(command);
    command.action(async () => {
      exitCode = (await work(command.optsWithGlobals(), command.args)) ?? EXIT.success;
    });
  };
  try {
    await createProgram(bind).parseAsync(args, { from: "user" });
    return exitCode;
  } catch (caught) {
    return reportFailure(caught);
  }
}

function createProgram(bind: BindAction): Command {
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

function reportFailure(caught: unknown): number {
  // Commander has already printed its message, or the help that was asked for.
  if (caught instanceof CommanderError) return caught.exitCode === 0 ? EXIT.success : EXIT.badInput;
  if (caught instanceof Interrupted) {
    note(caught.message);
    return caught.exitCode;
  }
  const error = SrteError.from(caught);
  note(`error: ${error.message}`);
  return exitCodeFor(error.code);
}
