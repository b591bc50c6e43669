export { type Cell, csvText } from "./csv/write.js";
export { exportHeader, exportLine, readExport } from "./export-file.js";
export type { RouteSpec } from "./native/routes.js";
export type { DemandsFile, TopologyFile } from "./parse.js";
export { readDemands, readRoutes, readRules, readTopology } from "./read.js";
export { MAX_FILE_BYTES } from "./read-bytes.js";
