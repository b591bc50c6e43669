import type { AdmissionPolicyFlags, NamedAdmissionPolicy } from "../../flags/admission.js";
import type { SourceFlags } from "../../flags/input.js";

export interface AdmitFlags extends SourceFlags, AdmissionPolicyFlags {
  readonly policy?: NamedAdmissionPolicy;
}
