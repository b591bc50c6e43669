import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { BRIEFLY, DEMANDS, scratch, start, TOPOLOGY } from "../cli.fixture.js";

const repository = scratch("repository");
const url = `git+file://${repository}`;

async function run(cwd, program, ...args) {
  const { status, stdout, stderr } = await start(program, args, cwd).ended;
  expect(status, `${program} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return { stdout, stderr };
}

const install = (cwd, ...args) => run(cwd, "npm", "install", "--no-audit", "--no-fund", ...args);

async function clone(name) {
  await run(".", "git", "clone", "--quiet", repository, scratch(name));
  return scratch(name);
}

function emptyProject(name) {
  mkdirSync(scratch(name));
  writeFileSync(join(scratch(name), "package.json"), '{"private": true, "type": "module"}');
  return scratch(name);
}

/** Between them these load the worker threads, the kernel, the store and gRPC. Returns the running server. */
async function expectWorking(cwd, bin) {
  const optimize = ["optimize", ...TOPOLOGY, ...DEMANDS, ...BRIEFLY, "--json"];
  const server = start(bin, ["serve", "--listen", "127.0.0.1:0"], cwd);
  const [, address] = await server.printed("stdout", /listening on (\S+)\n/);
  for (const where of [
    ["--threads", "2"],
    ["--server", address],
  ]) {
    expect(JSON.parse((await run(cwd, bin, ...optimize, ...where)).stdout).maxUtilization).toBe(0.75);
  }
  return address;
}

// The working tree as a repository of its own, so that uncommitted changes are tested too.
beforeAll(async () => {
  const listing = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const file of String(listing).split("\0").filter(existsSync)) cpSync(file, join(repository, file));
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  await run(repository, "git", "init", "--quiet");
  await run(repository, "git", "add", ".");
  await run(repository, "git", ...identity, "commit", "--quiet", "--message", "Snapshot");
});

test("npm start works on a fresh clone, and repeats no work the second time", async () => {
  const checkout = await clone("fresh");
  expect((await run(checkout, "npm", "start")).stdout).toMatch(/^Before.*\nAfter.*\nLower bound.*\nChanges/m);
  const traces = ["node_modules/.package-lock.json", "dist/packages/cli/bin.js"];
  const times = () => traces.map((file) => statSync(join(checkout, file)).mtimeMs);
  const before = times();
  await run(checkout, "npm", "start");
  expect(times()).toEqual(before);
  expect((await run(checkout, "git", "status", "--porcelain")).stdout).toBe("");
});

test("the tarball of a fresh clone installs, with its command, typed client and protobuf files", async () => {
  const checkout = await clone("packed");
  await run(checkout, "npm", "pack");
  const tarball = readdirSync(checkout).find((file) => file.endsWith(".tgz"));
  const project = emptyProject("from-tarball");
  await install(project, join(checkout, tarball));
  const address = await expectWorking(project, join(project, "node_modules/.bin/srte"));
  expect(existsSync(join(project, "node_modules/srte/proto/srte/v1/optimizer.proto"))).toBe(true);

  cpSync("examples/client.ts", join(project, "client.ts"));
  const types = ["--types", "node", "--typeRoots", resolve("node_modules/@types")];
  await run(project, resolve("node_modules/.bin/tsc"), "--strict", "--module", "nodenext", ...types, "client.ts");
  expect((await run(project, process.execPath, "client.js", address)).stdout).toContain("backup: Zurich > Geneva");
});

test("a git URL installs into a project", async () => {
  const project = emptyProject("from-git");
  await install(project, url);
  await expectWorking(project, join(project, "node_modules/.bin/srte"));
});

test("a git URL installs globally", async () => {
  const [elsewhere, prefix] = [emptyProject("elsewhere"), scratch("prefix")];
  await install(elsewhere, "--global", "--install-links", "--prefix", prefix, url);
  await expectWorking(elsewhere, join(prefix, "bin/srte"));
});
