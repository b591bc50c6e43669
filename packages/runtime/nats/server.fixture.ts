import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { clusterSettings, configureNats, killChildren, natsProcess } from "../../../test/servers/index.fixture.js";

export { freePort, natsBinary } from "../../../test/servers/index.fixture.js";

const folder = mkdtempSync(join(tmpdir(), "srte-nats-"));
afterAll(() => {
  killChildren();
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

/** A real nats-server on loopback. `settings` go into its configuration file. */
export async function startNats(settings = "") {
  const { url, name, args } = await configureNats(folder, settings);
  return { url, name, ...(await runNats(args)) };
}

export async function runNats(args: readonly string[], env = {}) {
  const server = natsProcess(args, { env });
  await server.start();
  return {
    start: () => server.start(),
    signal: (name) => process.kill(server.pid, name),
    kill: () => server.stop("SIGKILL"),
  };
}

export async function startNatsCluster() {
  const nodes = await Promise.all((await clusterSettings()).map((settings) => startNats(settings)));
  return { nodes, url: nodes.map(({ url }) => url).join(",") };
}

/** Settings for `startNats` that put every client in an account with this much storage. */
export function accountLimit(size: string): string {
  return `accounts { A { jetstream = { max_file: ${size} }, users: [{ user: a, password: a }] } }\nno_auth_user: a`;
}
