import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

/** A temporary project made of `files`, in which this repository's tools run. */
export function workspace(files: Record<string, string>) {
  const root = mkdtempSync(join(tmpdir(), "srte-tooling-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const write = (file: string, text: string) => {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), text);
  };
  const run = (script: string, ...args: string[]) => {
    const ended = spawnSync(process.execPath, [resolve(script), ...args], { cwd: root, encoding: "utf8" });
    return { status: ended.status, output: ended.stdout + ended.stderr };
  };
  for (const [file, text] of Object.entries(files)) write(file, text);
  spawnSync("git", ["init", "--quiet"], { cwd: root });
  return { root, write, run };
}
