import { expect, test } from "vitest";
import { workspace } from "./workspace.fixture.js";

const PACKAGE = JSON.stringify({ scripts: { "generate:a": "echo a > a.txt", "generate:b": "echo b > b.txt" } });

test.each([
  ["fresh files", { "a.txt": "a\n", "b.txt": "b\n" }, 0, /^$/],
  ["a stale file", { "a.txt": "old\n", "b.txt": "b\n" }, 1, /^a.txt was out of date/],
  ["a new file", { "a.txt": "a\n" }, 1, /^b.txt was out of date/],
])("the freshness check on %s", (_, files, status, output) => {
  const ended = workspace({ "package.json": PACKAGE, ...files }).run("packages/tooling/generate.mjs", "--check");
  expect(ended).toEqual({ status, output: expect.stringMatching(output) });
});
