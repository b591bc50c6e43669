import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Child, type ChildOptions } from "./child.js";
import { freePort } from "./free-port.js";

export interface NatsConfiguration {
  readonly name: string;
  readonly url: string;
  readonly args: readonly string[];
}

let binary: string | undefined;

export function natsBinary(): string {
  binary ??= `${execFileSync(process.execPath, ["packages/tooling/nats-server.mjs"])}`.trim();
  return binary;
}

export function natsProcess(args: readonly string[], options: Omit<ChildOptions, "command" | "ready"> = {}): Child {
  return new Child({ ...options, command: [natsBinary(), ...args], ready: /Server is ready/ });
}

/**
 * Writes the configuration file of a server on loopback, with its store in `folder`. `jetStream` goes into the block of
 * that name, unless `settings` bring their own.
 */
export async function configureNats(folder: string, settings = "", jetStream = ""): Promise<NatsConfiguration> {
  const port = await freePort();
  const name = `n${port}`;
  const file = join(folder, `${name}.conf`);
  const store = /^jetstream/m.test(settings) ? "" : `jetstream { store_dir: "${join(folder, name)}"\n${jetStream} }`;
  writeFileSync(file, `server_name: ${name}\nlisten: "127.0.0.1:${port}"\n${store}\n${settings}`);
  return { name, url: `nats://127.0.0.1:${port}`, args: ["--config", file] };
}

/** The settings for each node of a cluster of three. */
export async function clusterSettings(): Promise<string[]> {
  const ports = [await freePort(), await freePort(), await freePort()];
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`).join(", ");
  return ports.map((port) => `cluster { name: test, listen: "127.0.0.1:${port}", routes: [${routes}] }`);
}
