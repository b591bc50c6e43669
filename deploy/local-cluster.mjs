// `npm run cluster`: NATS and every service as processes on this machine, until SIGINT or SIGTERM.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";

const SERVICES = ["topology", "path", "area", "optimizer", "analysis", "admission", "gateway"];
const { SRTE_DATA_DIR = "srte-data", SRTE_LISTEN = "127.0.0.1:50051", SRTE_METRICS_LISTEN: _, ...env } = process.env;
/** @type {Record<string, string[]>} */
const FLAGS = { gateway: ["--listen", SRTE_LISTEN], optimizer: ["--without", "analysis"] };

/** @type {import("node:child_process").ChildProcess[]} */
const children = [];
let isStopping = false;

/**
 * Resolves to the first group of `ready`, once the process has printed that.
 * @param {string[]} command
 * @param {"stdout" | "stderr"} stream
 * @param {RegExp} ready
 * @returns {Promise<string>}
 */
function start([program, ...args], stream, ready) {
  // Detached, so that Ctrl-C reaches only this script, which stops NATS last.
  const child = spawn(program, args, {
    env,
    detached: true,
    stdio: ["ignore", "pipe", stream === "stderr" ? "pipe" : "inherit"],
  });
  children.push(child);
  return new Promise((resolve) => {
    let output = "";
    child[stream]?.on("data", (text) => {
      output = (output + text).slice(-8_000);
      const [, found] = ready.exec(output) ?? [];
      if (found) resolve(found);
    });
    child.on("error", (error) => stop(`${program}: ${error.message}`));
    child.on("exit", () => stop(`${[program, ...args].join(" ")} ended\n${output}`));
  });
}

/** @param {string} [problem] */
async function stop(problem) {
  if (isStopping) return;
  isStopping = true;
  if (problem) console.error(problem);
  for (const child of children.reverse()) {
    const wasRunning = child.kill();
    if (wasRunning) await once(child, "exit");
  }
  process.exit(problem ? 1 : 0);
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => stop());

const binary = `${execFileSync(process.execPath, ["packages/tooling/nats-server.mjs"])}`.trim();
const natsCommand = [
  binary,
  "--jetstream",
  "--store_dir",
  resolve(SRTE_DATA_DIR, "nats"),
  "--addr",
  "127.0.0.1",
  "--port",
  "-1",
];
const url = `nats://${await start(natsCommand, "stderr", /client connections on (\S+)[\s\S]*Server is ready/)}`;
let address = "";
for (const service of SERVICES) {
  const flags = FLAGS[service] ?? [];
  const command = [process.execPath, "dist/packages/cli/bin.js", "serve", service, "--nats", url, ...flags];
  address = await start(command, "stdout", /listening on (\S+)\n/);
}
console.log(`srte listening on ${address}, with NATS at ${url}`);
console.log(`Add a replica with: npx srte serve optimizer --without analysis --nats ${url}`);
