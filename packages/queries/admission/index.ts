export {
  type AdmissionSettings,
  admissionPolicyName,
  frequentPairs,
  readAdmissionPolicy,
  readPairs,
} from "./admission-policy.js";
export { AdmissionRouter } from "./admission-router.js";
