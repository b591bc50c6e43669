import { type Command, InvalidArgumentError } from "commander";
import type { AdmissionPolicy, NodePair } from "#api";
import { number, share, usageError, wholeNumber } from "../declarations/parsers.js";
import { under } from "./origins.js";

/** In the order of AdmissionAlgorithm. */
const NAMES = ["q-sr", "min-hop", "mira", "dylba", "fid", "lfid"];
const OTHER_NAMES = new Map([
  ["qsr", "q-sr"],
  ["mha", "min-hop"],
  ["minimum-hop", "min-hop"],
]);

/** A name, and the number after its colon: Q or the threshold. */
export interface NamedPolicy {
  readonly name: string;
  readonly maxSegments?: number;
  readonly threshold?: number;
}

export interface PolicyFlags {
  readonly threshold?: number;
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly phi?: number;
  readonly mayOverload?: boolean;
  readonly pair?: string[];
}

export const POLICY_HELP = `${NAMES.join(", ")}; q-sr:5 sets Q, and fid:0.2 the threshold`;

export function namedPolicy(text: string): NamedPolicy {
  const [, given = "", parameter] = /^([\w-]+)(?:[:(]([^)]+)\)?)?$/.exec(text.toLowerCase()) ?? [];
  const name = OTHER_NAMES.get(given) ?? given;
  if (!NAMES.includes(name)) throw new InvalidArgumentError(`Expected one of ${NAMES.join(", ")}.`);
  if (parameter === undefined) return { name };
  return name === "q-sr" ? { name, maxSegments: wholeNumber(1)(parameter) } : { name, threshold: share(parameter) };
}

export function everyPolicy(): NamedPolicy[] {
  return NAMES.map((name) => ({ name }));
}

export function addPolicyOptions(command: Command): Command {
  return command
    .option("--threshold <share>", "fid, dylba: a link with less room is congested (default: 0.1)", share)
    .option("--max-segments <n>", "q-sr: the most segments in a list (default: 2)", wholeNumber(1))
    .option("--no-adjacency", "q-sr: use node segments only")
    .option("--phi <x>", "q-sr: how soon prices rise (default: 1)", number);
}

export function pairsOf({ pair: names = [] }: Pick<PolicyFlags, "pair">): NodePair[] {
  if (names.length % 2 === 1) throw usageError("--pair takes two nodes: --pair FROM TO");
  return names.flatMap((from, at) => (at % 2 === 0 ? [{ from, to: names[at + 1] }] : []));
}

/** With `isShared`, the flags are for several policies, and each takes only its own. Otherwise the service refuses others. */
export function policyOf(
  named: NamedPolicy | undefined,
  flags: PolicyFlags,
  isShared = false,
): Partial<AdmissionPolicy> {
  const { name, threshold = flags.threshold, maxSegments = flags.maxSegments } = named ?? { name: NAMES[0] };
  const takes = (...owners: string[]) => !isShared || owners.includes(name);
  return {
    algorithm: NAMES.indexOf(name) + 1,
    ...((takes("fid", "dylba") || named?.threshold !== undefined) && { threshold }),
    ...(takes("q-sr") && {
      maxSegments,
      noAdjacency: !flags.adjacency,
      phi: flags.phi,
      mayOverload: flags.mayOverload,
    }),
    ...(takes() && { pairs: pairsOf(flags) }),
  };
}

/** For `Origins`. */
export function policyFlagsUnder(field: string): Record<string, string> {
  const flags = {
    threshold: "--threshold",
    maxSegments: "--max-segments",
    noAdjacency: "--no-adjacency",
    phi: "--phi",
    mayOverload: "--may-overload",
    pairs: "--pair",
    "pairs.from": "--pair",
    "pairs.to": "--pair",
  };
  return under(field, flags);
}
