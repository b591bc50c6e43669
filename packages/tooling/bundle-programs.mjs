import { rmSync } from "node:fs";
import { loadEsbuild } from "./esbuild.mjs";
import { filesUnder, readJson } from "./project.mjs";

export const CHUNKS = "dist/packages/chunks";

/**
 * Replaces the compiled commands and worker files with bundles. Loading hundreds of small modules takes a quarter of a
 * short command's time. What is imported lazily stays so, and libraries stay outside.
 * @param {readonly string[]} commands
 */
export function bundlePrograms(commands) {
  const { dependencies = {} } = /** @type {{ dependencies?: object }} */ (readJson("package.json"));
  const workers = filesUnder("dist/services").filter((file) => /[/-]worker\.js$/.test(file));
  const { metafile } = loadEsbuild().buildSync({
    entryPoints: [...commands, ...workers],
    external: Object.keys(dependencies),
    outdir: "dist",
    outbase: "dist",
    allowOverwrite: true,
    chunkNames: "packages/chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    metafile: true,
    logLevel: "error",
  });
  for (const file of filesUnder(CHUNKS)) if (!(file in metafile.outputs)) rmSync(file);
}
