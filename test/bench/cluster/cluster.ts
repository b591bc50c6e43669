import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { connect, type SrteClient } from "#api";
import { configureNats, natsProcess } from "../../servers/nats-server.js";
import { type Server, startServer } from "../server.js";

export interface Cluster {
  readonly client: SrteClient;
  /** By the arguments that started them. */
  readonly servers: ReadonlyMap<string, Server>;
  add(...args: string[]): Promise<unknown>;
}

/** NATS, a gateway and the named services, each in a process of its own. One name may be several, with spaces. */
export async function withCluster<Result>(
  scratch: string,
  services: readonly string[],
  work: (cluster: Cluster) => Promise<Result>,
  program?: string,
) {
  const { url, args: natsArgs } = await configureNats(mkdtempSync(join(scratch, "nats-")));
  const nats = natsProcess(natsArgs);
  const started: Server[] = [];
  const servers = new Map<string, Server>();
  try {
    await nats.start();
    const add = async (...args: string[]) => {
      const server = await startServer([...args, "--nats", url], program);
      started.push(server);
      servers.set(args.join(" "), server);
      return server;
    };
    for (const service of services) await add(...service.split(" "));
    const client = connect((await add("gateway", "--listen=127.0.0.1:0")).address);
    return await work({ client, servers, add }).finally(() => client.close());
  } finally {
    for (const server of started.reverse()) await server.stop();
    await nats.stop("SIGTERM");
  }
}
