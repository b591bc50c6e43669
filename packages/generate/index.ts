export { generateAreas } from "./areas.js";
export { type BackboneOptions, generateBackbone } from "./backbone.js";
export { type GravityOptions, generateGravityDemands } from "./gravity.js";
export { generateRandom } from "./random-graph.js";
export { generateStages } from "./stages.js";
