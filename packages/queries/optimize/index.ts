export { DEFAULT_MAX_SEGMENTS, readListLimits, readSettings } from "./settings.js";
export { loadNetwork, loadSources, type SourceChoice, type Sources, sizeOf } from "./sources.js";
