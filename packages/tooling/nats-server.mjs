// Prints the path of a nats-server: NATS_SERVER, the one on PATH, or Debian's, unpacked into node_modules.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

function fromDebian() {
  const script = fileURLToPath(new URL("debian.mjs", import.meta.url));
  return join(`${execFileSync(process.execPath, [script, "nats-server"])}`.trim(), "usr/sbin/nats-server");
}

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "nats-server"));
console.log(process.env.NATS_SERVER || onPath.find(existsSync) || fromDebian());
