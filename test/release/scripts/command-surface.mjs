import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { REQUIRED } from "./surface.mjs";

/**
 * Adds every command with its operands, flags, choices and variables, and returns those that have no subcommands.
 * It loads the checkout's program into this process, which works only once.
 */
export async function addCommands(surface, checkout) {
  const leaves = [];
  const visit = (command, name) => {
    surface.add(name, [
      ...command.commands.flatMap((child) => [child.name(), ...child.aliases()]),
      ...command.registeredArguments.flatMap(operandItems),
      ...command.options.flatMap(flagItems),
    ]);
    surface.add(`${REQUIRED} ${name}`, requiredItems(command));
    if (command.commands.length === 0) leaves.push(name);
    for (const child of command.commands) visit(child, `${name} ${child.name()}`);
  };
  visit(await loadProgram(checkout), "srte");
  surface.add("variables read without a flag", variablesInCode(checkout));
  return leaves;
}

/** Takes the program at the moment when it would parse its arguments. */
async function loadProgram(checkout) {
  const { Command } = createRequire(checkout.bin)("commander");
  let program;
  Command.prototype.parseAsync = async function () {
    program = this;
  };
  await checkout.import(checkout.manifest.bin.srte);
  return program;
}

/** Operands go by position, since their names are only help. */
const operandName = (at) => `operand${at + 1}`;

function operandItems({ variadic, argChoices = [] }, at) {
  const name = operandName(at);
  return [name, ...(variadic ? [`${name}...`] : []), ...argChoices.map((choice) => `${name}=${choice}`)];
}

/** `--flag` stands alone, `--flag=` takes a value, `--flag=a` takes that choice, and `--flag$NAME` reads a variable. */
function flagItems(option) {
  const { short, long, required, optional, variadic, envVar } = option;
  const forms = [
    !required && "",
    (required || optional) && "=",
    variadic && "=...",
    ...choicesOf(option).map((choice) => `=${choice}`),
    envVar !== undefined && `$${envVar}`,
  ];
  return [...(short ? [short] : []), ...forms.filter((form) => form !== false).map((form) => long + form)];
}

/** A flag with a parser of its own has as its choices the words of its help that the parser accepts. */
function choicesOf({ argChoices, parseArg, description }) {
  if (argChoices) return argChoices;
  const accepts = (word) => {
    try {
      parseArg(word);
      return true;
    } catch {
      return false;
    }
  };
  if (!parseArg || accepts("no-such-choice")) return [];
  return (description.match(/\b[a-z][a-z-]+/g) ?? []).filter(accepts);
}

function requiredItems({ registeredArguments, options }) {
  return [
    ...registeredArguments.flatMap(({ required }, at) => (required ? [operandName(at)] : [])),
    ...options.filter(({ mandatory, defaultValue }) => mandatory && defaultValue === undefined).map(({ long }) => long),
  ];
}

function variablesInCode(checkout) {
  const files = readdirSync(checkout.path("dist/packages"), { recursive: true }).filter((file) => file.endsWith(".js"));
  const uses = /(?<=process\.env\.|(?<!\.env\()")SRTE_[A-Z_]+/g;
  return files.flatMap((file) => checkout.read(`dist/packages/${file}`).match(uses) ?? []).sort();
}
