/** In the order of AdmissionAlgorithm. */
export const ADMISSION_POLICY_NAMES = ["q-sr", "min-hop", "mira", "dylba", "fid", "lfid"];

/** A name, and the number after its colon: Q or the threshold. */
export interface NamedAdmissionPolicy {
  readonly name: string;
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
