import { execFileSync } from "node:child_process";
import { readdirSync, rmSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "./workspace.fixture.js";

function project() {
  const { root, write, run } = workspace({
    "package.json": '{"bin": {"a": "dist/src/a.js"}}',
    "package-lock.json": '{"packages": {}}',
    "tsconfig.json": '{"compilerOptions": {"outDir": "dist", "rootDir": ".", "types": []}, "include": ["src"]}',
    "src/a.ts": "export const a = 1;",
    "src/old/b.ts": "export const b = 2;",
  });
  symlinkSync(resolve("node_modules"), join(root, "node_modules"));
  return { root, write, build: () => run("packages/tooling/build.mjs") };
}

const COMPILED = { status: 0, output: "Compiling…\n" };

test("compiles only when a source or an output changed, and leaves no stale file", () => {
  const { root, write, build } = project();
  expect(build()).toEqual(COMPILED);
  expect(build()).toEqual({ status: 0, output: "" });
  write("src/a.ts", "export const a = 3;");
  expect(build()).toEqual(COMPILED);
  rmSync(join(root, "dist/src/a.js"));
  expect(build()).toEqual(COMPILED);
  rmSync(join(root, "src/old"), { recursive: true });
  expect(build()).toEqual(COMPILED);
  expect(readdirSync(join(root, "dist/src"))).toEqual(["a.js"]);
});

test("a command runs from its bundle, which loads lazy parts late and keeps no old ones", () => {
  const { root, write, build } = project();
  const command = () => execFileSync(process.execPath, [join(root, "dist/src/a.js")], { encoding: "utf8" });
  write("package.json", '{"type": "module", "bin": {"a": "dist/src/a.js"}}');
  write("src/a.ts", 'console.log("first"); await import("./late.js"); export {};');
  for (const word of ["second", "changed"]) {
    write("src/late.ts", `console.log("${word}"); export {};`);
    expect(build()).toEqual(COMPILED);
    rmSync(join(root, "dist/src/late.js"));
    expect(command()).toBe(`first\n${word}\n`);
    expect(readdirSync(join(root, "dist/packages/chunks"))).toHaveLength(1);
  }
});

test("a failed build is never taken for a current one", () => {
  const { write, build } = project();
  write("src/a.ts", "export const a: string = 1;");
  expect(build().output).toContain("TS2322");
  expect(build().status).not.toBe(0);
});
