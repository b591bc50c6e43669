export { exportHeader, exportLine, readExport } from "./export-file.js";
export type { ReadOptions } from "./options.js";
export type { DemandsFile, TopologyFile } from "./parse.js";
export { parseTed } from "./parse.js";
export { readDemands, readRoutes, readRules, readTopology } from "./read.js";
export { MAX_FILE_BYTES } from "./read-bytes.js";
export { convertDemands, convertTopology, type OutputFormat } from "./writers/convert.js";
