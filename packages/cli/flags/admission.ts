export const ADMISSION_POLICY_NAMES = ["q-sr", "min-hop", "mira", "dylba", "fid", "lfid"] as const;
export type AdmissionPolicyName = (typeof ADMISSION_POLICY_NAMES)[number];

/** The value of `--policy`: a name, and the number after its colon, which is Q for q-sr and else the threshold. */
export interface NamedAdmissionPolicy {
  readonly name: AdmissionPolicyName;
  readonly maxSegments?: number;
  readonly threshold?: number;
}

export interface AdmissionPolicyFlags {
  readonly threshold?: number;
  readonly maxSegments?: number;
  readonly adjacency: boolean;
  readonly phi?: number;
  readonly mayOverload?: boolean;
  readonly pair?: string[];
}
