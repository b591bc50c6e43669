import type { AdmissionPolicyFlags, NamedAdmissionPolicy } from "../../flags/admission.js";
import type { ServerFlags } from "../../flags/common.js";
import type { RouteRuleFlags } from "../../flags/path.js";

export interface ReservationFlags extends ServerFlags {
  readonly network: string;
  readonly after?: number;
}

export interface ReserveFlags extends ReservationFlags, AdmissionPolicyFlags, RouteRuleFlags {
  readonly from: string;
  readonly to: string;
  readonly bandwidth: number;
  readonly maxDelay?: number;
  readonly policy?: NamedAdmissionPolicy;
}
