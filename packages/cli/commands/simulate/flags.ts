import type { AdmissionPolicyFlags, NamedPolicy } from "../../flags/admission.js";
import type { SourceFlags } from "../../flags/input.js";

export interface SimulateFlags extends SourceFlags, AdmissionPolicyFlags {
  readonly policy?: NamedPolicy[];
  readonly load?: number;
  readonly minBandwidth?: number;
  readonly maxBandwidth?: number;
  readonly requests?: number;
  readonly runs?: number;
  readonly seed?: number;
}
