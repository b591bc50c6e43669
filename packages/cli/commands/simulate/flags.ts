import type { AdmissionPolicyFlags, NamedAdmissionPolicy } from "../../flags/admission.js";
import type { SourceFlags } from "../../flags/input.js";
import type { RouteRuleFlags } from "../../flags/path.js";

export interface SimulateFlags extends SourceFlags, AdmissionPolicyFlags, RouteRuleFlags {
  readonly policy?: NamedAdmissionPolicy[];
  readonly load?: number;
  readonly minBandwidth?: number;
  readonly maxBandwidth?: number;
  readonly requests?: number;
  readonly runs?: number;
  readonly seed?: number;
}
