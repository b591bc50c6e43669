import { type Command, InvalidArgumentError } from "commander";
import { ADMISSION_POLICY_NAMES, type NamedAdmissionPolicy } from "../flags/admission.js";
import { number, share, wholeNumber } from "./parsers.js";

const ALIASES = new Map([
  ["qsr", "q-sr"],
  ["mha", "min-hop"],
  ["minimum-hop", "min-hop"],
]);

export const ADMISSION_POLICY_HELP = `${ADMISSION_POLICY_NAMES.join(", ")}; q-sr:5 sets Q, and fid:0.2 the threshold`;

export function admissionPolicy(text: string): NamedAdmissionPolicy {
  const [, given = "", parameter] = /^([\w-]+)(?:[:(]([^)]+)\)?)?$/.exec(text.toLowerCase()) ?? [];
  const name = ADMISSION_POLICY_NAMES.find((known) => known === (ALIASES.get(given) ?? given));
  if (name === undefined) throw new InvalidArgumentError(`Expected one of ${ADMISSION_POLICY_NAMES.join(", ")}.`);
  if (parameter === undefined) return { name };
  return name === "q-sr" ? { name, maxSegments: wholeNumber(1)(parameter) } : { name, threshold: share(parameter) };
}

export function addAdmissionTuningOptions(command: Command): Command {
  return command
    .option("--threshold <share>", "fid, dylba: a link with less room is congested (default: 0.1)", share)
    .option("--max-segments <n>", "q-sr: the most segments in a list (default: 2)", wholeNumber(1))
    .option("--no-adjacency", "q-sr: use node segments only")
    .option("--phi <x>", "q-sr: how soon prices rise (default: 1)", number);
}

export const MAY_OVERLOAD_OPTION = ["--may-overload", "q-sr: let prices alone decide, as the paper does"] as const;

export function addSingleAdmissionPolicyOptions(command: Command): Command {
  command
    .optionsGroup("Policy:")
    .option("--policy <name>", `${ADMISSION_POLICY_HELP} (default: q-sr)`, admissionPolicy);
  return addAdmissionTuningOptions(command).option(
    "--pair <from-and-to...>",
    "mira: two nodes to keep room between (repeatable)",
  );
}
