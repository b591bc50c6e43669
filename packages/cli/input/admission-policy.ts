import type { AdmissionPolicy, NodePair } from "#api";
import { usageError } from "../exit-codes.js";
import { type AdmissionPolicyFlags, NAMES, type NamedPolicy } from "../flags/admission.js";
import { under } from "./origins.js";

export function everyPolicy(): NamedPolicy[] {
  return NAMES.map((name) => ({ name }));
}

export function pairsOf({ pair: names = [] }: Pick<AdmissionPolicyFlags, "pair">): NodePair[] {
  if (names.length % 2 === 1) throw usageError("--pair takes two nodes: --pair FROM TO");
  return names.flatMap((from, at) => (at % 2 === 0 ? [{ from, to: names[at + 1] }] : []));
}

/** With `isShared`, the flags are for several policies, and each takes only its own. Otherwise the service refuses others. */
export function policyOf(
  named: NamedPolicy | undefined,
  flags: AdmissionPolicyFlags,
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
