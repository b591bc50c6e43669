export { Admitter } from "./admitter.js";
export { frequentPairs, type PolicySettings, policyName, readPairs, readPolicy } from "./settings.js";
