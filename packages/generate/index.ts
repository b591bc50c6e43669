export { type BackboneOptions, generateBackbone } from "./backbone.js";
export { type GravityOptions, generateGravityDemands } from "./gravity.js";
