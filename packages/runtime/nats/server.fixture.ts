import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "srte-nats-"));
const children: ChildProcess[] = [];
afterAll(() => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

let binary: string | undefined;
export function natsBinary(): string {
  binary ??= `${execFileSync(process.execPath, ["packages/tooling/nats-server.mjs"])}`.trim();
  return binary;
}

/** From below the range that the system hands out, so that nothing else takes it while a server restarts. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 20_000);
    const probe = createServer().listen(port, "127.0.0.1");
    if (await once(probe, "listening").catch(() => undefined)) return once(probe.close(), "close").then(() => port);
  }
}

/** A real nats-server on loopback. `settings` go into its configuration file. */
export async function startNats(settings = "") {
  const port = await freePort();
  const file = join(folder, `${port}.conf`);
  const jetStream = settings.includes("jetstream") ? "" : `jetstream { store_dir: "${join(folder, `${port}`)}" }`;
  writeFileSync(file, `server_name: n${port}\nlisten: "127.0.0.1:${port}"\n${jetStream}\n${settings}`);
  return { url: `nats://127.0.0.1:${port}`, name: `n${port}`, ...(await runNats(["--config", file])) };
}

export async function runNats(args: string[], env = {}) {
  let child: ChildProcess;
  const start = () => {
    child = spawn(natsBinary(), args, { stdio: ["ignore", "ignore", "pipe"], env: { ...process.env, ...env } });
    children.push(child);
    let log = "";
    return new Promise((resolve, reject) => {
      child.stderr.on("data", (text) => {
        log = (log + text).slice(-4_000);
        if (log.includes("Server is ready")) resolve(undefined);
      });
      child.on("exit", () => reject(new Error(`nats-server ended: ${log}`))).on("error", reject);
    });
  };
  await start();
  return { start, kill: () => child.kill("SIGKILL") && once(child, "exit") };
}

export async function startNatsCluster() {
  const ports = [await freePort(), await freePort(), await freePort()];
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`).join(", ");
  const nodes = await Promise.all(
    ports.map((port) => startNats(`cluster { name: test, listen: "127.0.0.1:${port}", routes: [${routes}] }`)),
  );
  return { nodes, url: nodes.map(({ url }) => url).join(",") };
}
