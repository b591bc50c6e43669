import { resolve } from "node:path";
import { srteProcess } from "../servers/srte-server.js";

export interface Server {
  readonly address: string;
  readonly pcep: string | undefined;
  readonly pid: number;
  stop(): Promise<unknown>;
}

/** The `srte` program of a compiled checkout. */
export function programIn(checkout: string): string {
  return resolve(checkout, "dist/packages/cli/bin.js");
}

/** `srte serve` in a process of its own, with its usual log, which is thrown away. */
export async function startServer(args: readonly string[], program?: string): Promise<Server> {
  const server = srteProcess(args, { program, discardsStderr: true });
  const [ready] = await server.start();
  const { listening, pcep }: { listening: string; pcep?: string } = JSON.parse(ready);
  return { address: listening, pcep, pid: server.pid, stop: () => server.stop("SIGTERM") };
}
