import type { AdmissionPolicyFlags, NamedAdmissionPolicy } from "../../flags/admission.js";
import type { SourceFlags } from "../../flags/input.js";
import type { RouteRuleFlags } from "../../flags/path.js";

export interface AdmitFlags extends SourceFlags, AdmissionPolicyFlags, RouteRuleFlags {
  readonly policy?: NamedAdmissionPolicy;
}
