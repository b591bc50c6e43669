import type { AdmissionPolicy, NodePair } from "#api";
import { AdmissionAlgorithm } from "#api";
import { usageError } from "../exit-codes.js";
import {
  ADMISSION_POLICY_NAMES,
  type AdmissionPolicyFlags,
  type AdmissionPolicyName,
  type NamedAdmissionPolicy,
} from "../flags/admission.js";
import { flagsUnder } from "./origins.js";

const ALGORITHMS: Readonly<Record<AdmissionPolicyName, AdmissionAlgorithm>> = {
  "q-sr": AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR,
  "min-hop": AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP,
  mira: AdmissionAlgorithm.ADMISSION_ALGORITHM_MIRA,
  dylba: AdmissionAlgorithm.ADMISSION_ALGORITHM_DYLBA,
  fid: AdmissionAlgorithm.ADMISSION_ALGORITHM_FID,
  lfid: AdmissionAlgorithm.ADMISSION_ALGORITHM_LFID,
};

export function everyAdmissionPolicy(): NamedAdmissionPolicy[] {
  return ADMISSION_POLICY_NAMES.map((name) => ({ name }));
}

export function pairsOf({ pair: names = [] }: Pick<AdmissionPolicyFlags, "pair">): NodePair[] {
  if (names.length % 2 === 1) throw usageError("--pair takes two nodes: --pair FROM TO");
  return names.flatMap((from, at) => (at % 2 === 0 ? [{ from, to: names[at + 1] }] : []));
}

/**
 * With `isComparison`, one set of flags tunes several admission policies, so each gets only those that apply to it.
 * Otherwise all flags are sent, and the service refuses those that do not apply.
 */
export function admissionPolicyOf(
  named: NamedAdmissionPolicy | undefined,
  flags: AdmissionPolicyFlags,
  isComparison = false,
): Partial<AdmissionPolicy> {
  const name = named?.name ?? "q-sr";
  const policy: Partial<AdmissionPolicy> = { algorithm: ALGORITHMS[name] };
  if (!isComparison || name === "fid" || name === "dylba" || named?.threshold !== undefined) {
    policy.threshold = named?.threshold ?? flags.threshold;
  }
  if (!isComparison || name === "q-sr") {
    policy.maxSegments = named?.maxSegments ?? flags.maxSegments;
    policy.noAdjacency = !flags.adjacency;
    policy.phi = flags.phi;
    policy.mayOverload = flags.mayOverload;
  }
  if (!isComparison) policy.pairs = pairsOf(flags);
  return policy;
}

/** The flags behind an admission policy that a request holds in `field`. */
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
