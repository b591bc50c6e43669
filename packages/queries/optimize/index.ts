export { readRules } from "./rules.js";
export { DEFAULT_MAX_SEGMENTS, readListLimits, readSettings } from "./settings.js";
export { SourceLoader, type Sources } from "./sources.js";
