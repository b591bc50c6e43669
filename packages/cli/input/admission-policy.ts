import type { AdmissionPolicy, NodePair } from "#api";
import { usageError } from "../exit-codes.js";
import { ADMISSION_POLICY_NAMES, type AdmissionPolicyFlags, type NamedAdmissionPolicy } from "../flags/admission.js";
import { flagsUnder } from "./origins.js";

export function everyAdmissionPolicy(): NamedAdmissionPolicy[] {
  return ADMISSION_POLICY_NAMES.map((name) => ({ name }));
}

export function pairsOf({ pair: names = [] }: Pick<AdmissionPolicyFlags, "pair">): NodePair[] {
  if (names.length % 2 === 1) throw usageError("--pair takes two nodes: --pair FROM TO");
  return names.flatMap((from, at) => (at % 2 === 0 ? [{ from, to: names[at + 1] }] : []));
}

/** With `isShared`, the flags are for several policies, and each takes only its own. Otherwise the service refuses others. */
export function admissionPolicyOf(
  named: NamedAdmissionPolicy | undefined,
  flags: AdmissionPolicyFlags,
  isShared = false,
): Partial<AdmissionPolicy> {
  const {
    name,
    threshold = flags.threshold,
    maxSegments = flags.maxSegments,
  } = named ?? { name: ADMISSION_POLICY_NAMES[0] };
  const takes = (...owners: string[]) => !isShared || owners.includes(name);
  return {
    algorithm: ADMISSION_POLICY_NAMES.indexOf(name) + 1,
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
export function admissionFlagsUnder(field: string): Record<string, string> {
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
  return flagsUnder(field, flags);
}
