// Unpacks Debian packages, with those of their dependencies that this machine lacks, and prints the folder that stands
// for "/". It needs no root and installs nothing: node packages/tooling/debian.mjs nats-server
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const names = process.argv.slice(2);
const cache = fileURLToPath(new URL("../../node_modules/.cache/debian", import.meta.url));
const root = join(cache, names.join("+"));

/** @param {string} work */
function unpack(work) {
  for (const folder of ["lists/partial", "archives/partial"]) mkdirSync(join(work, folder), { recursive: true });
  const settings = [
    `Dir::State::Lists=${work}/lists`,
    `Dir::Cache=${work}`,
    "Debug::NoLocking=1",
    "APT::Sandbox::User=root",
  ];
  const run = (/** @type {string[]} */ ...command) => execFileSync(command[0], command.slice(1), { stdio: "pipe" });
  const apt = ["apt-get", ...settings.flatMap((setting) => ["-o", setting])];
  run(...apt, "update");
  run(...apt, "install", "--yes", "--download-only", "--reinstall", "--no-install-recommends", ...names);
  for (const file of readdirSync(join(work, "archives")).filter((name) => name.endsWith(".deb"))) {
    run("dpkg", "--extract", join(work, "archives", file), join(work, "root"));
  }
  // Another process may have done the same meanwhile.
  if (!existsSync(root)) renameSync(join(work, "root"), root);
}

if (!existsSync(root)) {
  mkdirSync(cache, { recursive: true });
  const work = mkdtempSync(join(cache, "work-"));
  try {
    unpack(work);
  } catch (caught) {
    console.error(`cannot get ${names.join(", ")} from Debian; install by other means: ${caught}`);
    process.exitCode = 1;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
console.log(root);
