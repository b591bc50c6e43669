import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { parseSync, Visitor } from "oxc-parser";
import { expect, test } from "vitest";

const ROOT = "packages/cli";

interface Import {
  /** Files are named from the package's root. */
  readonly file: string;
  /** A file, or a package's specifier. */
  readonly target: string;
  /** Whether it is loaded as soon as `file` is: neither a type import nor `import()`. */
  readonly isEager: boolean;
}

function importsOf(file: string, text: string): Import[] {
  const imports: Import[] = [];
  const add = (specifier: string | undefined, isEager: boolean) => {
    if (specifier === undefined) return;
    const relative = posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts");
    imports.push({ file, target: specifier.startsWith(".") ? relative : specifier, isEager });
  };
  const addStatement = ({ source, importKind, exportKind }) =>
    add(source?.value, (importKind ?? exportKind) !== "type");
  const addDeferred = ({ source }) => add(source.value, false);
  new Visitor({
    ImportDeclaration: addStatement,
    ExportNamedDeclaration: addStatement,
    ExportAllDeclaration: addStatement,
    ImportExpression: addDeferred,
    TSImportType: addDeferred,
  }).visit(parseSync(file, text).program);
  return imports;
}

const ENTRIES = ["bin.ts", "index.ts", "run.ts"];
const commandOf = (path: string) => /^commands\/([^/]+)\//.exec(path)?.[1];
const isDeclaration = (path: string) => /^(?:declarations\/|commands\/[^/]+\/command\.ts$|commander$)/.test(path);
const isFlags = (path: string) => /^(?:flags\/|commands\/[^/]+\/flags\.ts$)/.test(path);

function problemWith({ file, target, isEager }: Import): string | undefined {
  if (ENTRIES.includes(file)) return undefined;
  if (isDeclaration(target) && !isDeclaration(file)) return "only declarations import declarations";
  if (commandOf(target) && commandOf(target) !== commandOf(file)) return "a command's files are its own";
  if (isFlags(file) && isEager && !isFlags(target)) return "flags load nothing else";
  const isWork = target.endsWith(".ts") && !isDeclaration(target) && !isFlags(target);
  if (isDeclaration(file) && isWork && isEager) return "declarations load work with import()";
  return undefined;
}

const IMPORTS = readdirSync(ROOT, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts") && !file.endsWith(".test.ts"))
  .flatMap((file) => importsOf(file, readFileSync(`${ROOT}/${file}`, "utf8")));

test("imports go one way: from declarations to work, and from both to flags", () => {
  expect(IMPORTS).toContainEqual({ file: "commands/path/command.ts", target: "commands/path/path.ts", isEager: false });
  const problems = IMPORTS.filter(problemWith).map((each) => `${each.file}: ${each.target}: ${problemWith(each)}`);
  expect(problems).toEqual([]);
});

test.each([
  ["commands/path/path.ts", 'import type { A } from "./command.js";', "only declarations"],
  ["commands/path/path.ts", 'type A = import("./command.js").A;', "only declarations"],
  ["commands/path/flags.ts", 'export type { A } from "./command.js";', "only declarations"],
  ["input/files.ts", 'import { a } from "../declarations/parsers.js";', "only declarations"],
  ["commands/plan/plan.ts", 'import { a } from "../optimize/describe.js";', "its own"],
  ["commands/path/flags.ts", 'import { A } from "#api";', "flags load nothing"],
  ["commands/path/command.ts", 'import { path } from "./path.js";', "with import()"],
])("%s may not have %s", (file, text, problem) => {
  expect(importsOf(file, text).map(problemWith)).toEqual([expect.stringContaining(problem)]);
});

test("start-up loads no gRPC, format or solver", () => {
  // A Set's iterator also visits what is added during the loop.
  const loaded = new Set(["bin.ts"]);
  for (const each of loaded) {
    for (const { file, target, isEager } of IMPORTS) if (file === each && isEager) loaded.add(target);
  }
  const packages = [...loaded].filter((name) => !name.endsWith(".ts") && !name.startsWith("node:"));
  expect(packages.sort()).toEqual(["#network", "commander"]);
});
