import { srteProcess } from "../servers/srte-server.js";

export interface Server {
  readonly address: string;
  readonly pcep: string | undefined;
  readonly pid: number;
  stop(): Promise<unknown>;
}

/** `srte serve` in a process of its own, with its usual log, which is thrown away. */
export async function startServer(args: readonly string[]): Promise<Server> {
  const server = srteProcess(args, { discardsStderr: true });
  const [ready] = await server.start();
  const { listening, pcep }: { listening: string; pcep?: string } = JSON.parse(ready);
  return { address: listening, pcep, pid: server.pid, stop: () => server.stop("SIGTERM") };
}
