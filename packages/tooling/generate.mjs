// Runs every generate:* script. With --check it fails if they changed, added or removed any file.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { npm, readJson } from "./project.mjs";

/** Compared with itself rather than with HEAD, so the check also works on uncommitted changes. */
function snapshot() {
  const listing = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    encoding: "utf8",
  });
  const files = listing.split("\0").filter((file) => existsSync(file));
  return new Map(files.map((file) => [file, createHash("sha256").update(readFileSync(file)).digest("hex")]));
}

const before = process.argv.includes("--check") ? snapshot() : undefined;

const { scripts } = /** @type {{ scripts: Record<string, string> }} */ (readJson("package.json"));
for (const name of Object.keys(scripts)) if (name.startsWith("generate:")) npm(["run", "--silent", name]);

if (before !== undefined) {
  const after = snapshot();
  for (const file of new Set([...before.keys(), ...after.keys()])) {
    if (before.get(file) === after.get(file)) continue;
    console.error(`${file} was out of date; commit what \`npm run generate\` wrote`);
    process.exitCode = 1;
  }
}
