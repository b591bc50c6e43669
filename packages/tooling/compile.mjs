import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { bundlePage } from "./bundle-page.mjs";
import { bundlePrograms, CHUNKS } from "./bundle-programs.mjs";
import { filesUnder, readJson, runOrExit } from "./project.mjs";

const STAMP = "dist/.fingerprint";
const CONFIGURATION = ["package.json", "package-lock.json", "tsconfig.json"];

/** Compiles unless both the sources and the output are what the last good build left. */
export function compileIfNeeded() {
  if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== fingerprint(inputs()) + fingerprint(outputs())) compile();
}

export function compile() {
  console.error("Compiling…");
  // Taken first, so that a file edited during the build counts as new.
  const sources = fingerprint(inputs());
  rmSync(STAMP, { force: true });
  removeOrphans();
  runOrExit(process.execPath, ["node_modules/typescript/bin/tsc", "--project", "."]);
  bundlePage();
  const { bin } = /** @type {{ bin: Record<string, string> }} */ (readJson("package.json"));
  bundlePrograms(Object.values(bin));
  for (const program of Object.values(bin)) chmodSync(program, 0o755);
  writeFileSync(STAMP, sources + fingerprint(outputs()));
}

function inputs() {
  const { include } = /** @type {{ include: string[] }} */ (readJson("tsconfig.json"));
  const sources = include.flatMap(filesUnder).filter((file) => /(?<!\.test|\.fixture)\.(?:ts|css)$/.test(file));
  return [...CONFIGURATION, ...sources];
}

function outputs() {
  return filesUnder("dist").filter((file) => file !== STAMP);
}

/** Removes only what has lost its source, so that a server running from `dist` still finds its worker files. */
function removeOrphans() {
  const sources = new Set(inputs());
  for (const file of outputs()) {
    if (file.startsWith(CHUNKS) || sources.has(file.replace(/^dist\/(.*)\.(?:js|d\.ts)$/, "$1.ts"))) continue;
    rmSync(file);
    for (let folder = dirname(file); folder !== "dist" && readdirSync(folder).length === 0; folder = dirname(folder)) {
      rmdirSync(folder);
    }
  }
}

/**
 * By content, since checkouts and archives do not keep file times.
 * @param {readonly string[]} files
 */
function fingerprint(files) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(file)).update("\0");
  return `${hash.digest("hex")}\n`;
}
