import { createRequire } from "node:module";

/** On first use, since it is not there before the first install. */
export function loadEsbuild() {
  return /** @type {typeof import("esbuild")} */ (createRequire(import.meta.url)("esbuild"));
}
