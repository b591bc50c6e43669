import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { loadEsbuild } from "./esbuild.mjs";

const PAGE = "packages/web/browser";

/** The report's script and style, with the libraries inside, so that users need none of them installed. */
export function bundlePage() {
  if (!existsSync(PAGE)) return;
  const { metafile } = loadEsbuild().buildSync({
    entryPoints: [`${PAGE}/main.ts`, `${PAGE}/main.css`],
    outdir: `dist/${PAGE}`,
    bundle: true,
    minify: true,
    metafile: true,
    conditions: ["srte-source"],
    logLevel: "error",
  });
  const script = `dist/${PAGE}/main.js`;
  const used = Object.entries(metafile.outputs[script].inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0);
  const libraries = new Set(used.flatMap(([file]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const licences = [...libraries].sort().map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split("node_modules/").at(-1)}\n${readFileSync(`${folder}/${file}`, "utf8").replaceAll("\r", "")}`;
  });
  writeFileSync(script, `/*\n${licences.join("\n").replaceAll("*/", "* /")}*/\n${readFileSync(script, "utf8")}`);
}
