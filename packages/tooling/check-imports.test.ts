import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "./workspace.fixture.js";

const check = (files) => workspace(files).run("packages/tooling/check-imports.mjs");

test.each([
  ["packages/network/a.ts", 'import { b } from "#routing";', "only packages below it"],
  ["packages/solvers/minmax/deep/a.ts", 'import type { B } from "#api";', "only packages below it"],
  ["packages/formats/a.ts", 'export * from "#services/suite";', "only packages below it"],
  ["packages/api/a.ts", 'type B = import("#runtime").B;', "only packages below it"],
  ["services/topology/a.ts", 'await import("#cli");', "only packages below it"],
  ["packages/routing/a.ts", 'import "#built/packages/cli/index.js";', "only packages below it"],
  ["services/optimizer/a.ts", 'export { b } from "#services/topology";', "services never import each other"],
  ["packages/solvers/minmax/deep/a.ts", 'import "../../dclc/index.js";', "must stay inside its package"],
  ["packages/solvers/minmax/a.test.ts", 'import "../routing/index.js";', "must stay inside its package"],
  ["packages/solvers/minmax/a.ts", 'import "./b.fixture.js";', "only tests import fixtures"],
  ["packages/routing/a.ts", 'import "node:fs";', "no Node module"],
  ["packages/generate/a.ts", 'import "fs";', "no Node module"],
  ["packages/network/a.ts", 'import "@bufbuild/protobuf/wire";', "no protobuf"],
  ["packages/unlisted/a.ts", 'import "#network";', "has no floor"],
])("%s may not say %s", (file, line, problem) => {
  const { status, output } = check({ [file]: `// A comment.\n${line}\n` });
  expect(status).toBe(1);
  expect(output).toContain(`${file}:2: `);
  expect(output).toContain(problem);
});

test("allows imports downwards and inside a package, and lets the suite compose services", () => {
  const ended = check({
    "packages/solvers/minmax/deep/a.ts": 'import "#network"; import "../b.js";',
    "packages/solvers/minmax/a.test.ts": 'import "node:fs";',
    "services/suite/index.ts": 'import "#services/topology"; import "node:fs";',
  });
  expect(ended).toEqual({ status: 0, output: "Checked 5 imports in 3 files.\n" });
});

test("does not pass after checking nothing", () => {
  expect(check({}).status).toBe(1);
});

test("the linter's configuration rejects a cycle inside a package, and a spread that packs a line", () => {
  const { status, output } = workspace({
    ".gitignore": "",
    "biome.json": readFileSync("biome.json", "utf8"),
    "packages/tooling/plain-statements.grit": readFileSync("packages/tooling/plain-statements.grit", "utf8"),
    "packages/network/c.ts": "export const c = { ...{ a: 1 }, b: 2 };\n",
    "packages/network/a.ts": 'import { b } from "./b.js";\n\nexport const a = () => b;\n',
    "packages/network/b.ts": 'import { a } from "./a.js";\n\nexport const b = () => a;\n',
  }).run("node_modules/@biomejs/biome/bin/biome", "lint", "packages");
  expect(status).toBe(1);
  expect(output).toContain("noImportCycles");
  expect(output).toContain("Write these fields in the object itself");
});
