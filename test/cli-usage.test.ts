import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BIN, BRIEFLY, DEMANDS, srte, start, TOPOLOGY } from "./cli.fixture.js";

/** The help of a command and of all those that it lists. */
async function helpPages(command = []) {
  const { status, stdout } = await srte(...command, "--help");
  const listed = [...(stdout.split("\nCommands:\n")[1]?.split("\n\n")[0] ?? "").matchAll(/^ {2}(?!help)(\w+)/gm)];
  const pages = [{ name: ["srte", ...command].join(" "), status, stdout }];
  // One by one: dozens of processes at once would starve the test file that runs beside this one.
  for (const [, name] of listed) pages.push(...(await helpPages([...command, name])));
  return pages;
}

test("every command's help has an example, and the manual has every flag", async () => {
  const pages = await helpPages();
  const manual = readFileSync("docs/reference/cli.md", "utf8");
  expect(pages.map(({ name }) => name)).toEqual(expect.arrayContaining(["srte optimize", "srte demands delete"]));
  for (const { name, status, stdout } of pages) {
    expect(status).toBe(0);
    expect(stdout).toMatch(new RegExp(`\nExamples?:\n {2}${name} `));
    for (const [flag] of stdout.matchAll(/--[a-z-]+/g)) expect(manual).toContain(flag);
  }
});

test("--version prints the package's version", async () => {
  expect((await srte("--version")).stdout).toBe(`${JSON.parse(readFileSync("package.json", "utf8")).version}\n`);
});

test.each([[[]], [["optimise"]], [["network"]], [["network", "list"]], [["optimize", "--fast"]], [["optimize", "x"]]])(
  "%j is a usage error",
  async (args) => {
    const { status, stdout, stderr } = await srte(...args);
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toMatch(/^(?:error|Usage):/);
  },
);

test("input may come through a pipe", async () => {
  const args = [process.execPath, BIN, "optimize", "--topology", "/dev/stdin", ...DEMANDS, ...BRIEFLY];
  const { stdout } = await start("sh", ["-c", 'cat "$0" | "$@"', TOPOLOGY[1], ...args]).ended;
  expect(stdout).toMatch(/^After +75.00%$/m);
});

test("the demo clears the example network's congestion over gRPC, and exits", async () => {
  const { status, stdout, stderr } = await start(process.execPath, ["dist/examples/demo.js"]).ended;
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/^Before +130\.\d+%[\s\S]*^Lower bound[\s\S]*^Target +95.00%, reached$/m);
  expect(stdout).toMatch(/9.6 ms.*\n.*6.7 ms.*\n.*3.9 ms/);
});
