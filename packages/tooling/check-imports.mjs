// Holds every import below the working directory to the rules in import-rules.mjs.
import { readFileSync } from "node:fs";
import { parseSync, Visitor } from "oxc-parser";
import { importProblem } from "./import-rules.mjs";
import { filesUnder } from "./project.mjs";

/**
 * Every module that a file names: in imports, re-exports, `import()` calls and `import()` types.
 * @param {string} file
 * @param {string} text
 */
function importsOf(file, text) {
  const { program, errors } = parseSync(file, text);
  if (errors.length > 0) fail(`${file}: cannot be parsed: ${errors[0].message}`);
  /** @type {{ specifier: string, line: number }[]} */
  const imports = [];
  /** @param {{ source?: import("oxc-parser").Expression | null }} node */
  const collect = ({ source }) => {
    if (source?.type !== "Literal" || typeof source.value !== "string") return;
    imports.push({ specifier: source.value, line: text.slice(0, source.start).split("\n").length });
  };
  new Visitor({
    ImportDeclaration: collect,
    ImportExpression: collect,
    ExportNamedDeclaration: collect,
    ExportAllDeclaration: collect,
    TSImportType: collect,
  }).visit(program);
  return imports;
}

/** @param {string} message */
function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

const files = ["packages", "services", "examples", "test"]
  .flatMap(filesUnder)
  // AssemblyScript shares the extension, but is another language.
  .filter((file) => /\.(?:ts|mjs)$/.test(file) && !/\/assembly\/.*\.ts$/.test(file));

let checked = 0;
for (const file of files) {
  for (const { specifier, line } of importsOf(file, readFileSync(file, "utf8"))) {
    const problem = importProblem(file, specifier);
    if (problem !== undefined) fail(`${file}:${line}: "${specifier}": ${problem}`);
    checked++;
  }
}
if (checked === 0) fail("found no imports to check; run this from the repository's root");
else console.log(`Checked ${checked} imports in ${files.length} files.`);
