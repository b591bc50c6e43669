import { spawn } from "node:child_process";
import { once } from "node:events";
import { builtFile } from "#runtime";

export interface Server {
  readonly address: string;
  readonly pcep: string | undefined;
  readonly pid: number;
  stop(): Promise<unknown>;
}

/** `srte serve` in a process of its own, with its usual log, which is thrown away. */
export async function startServer(args: readonly string[]): Promise<Server> {
  const command = [builtFile("packages/cli/bin.js"), "serve", ...args, "--json"];
  const child = spawn(process.execPath, command, { stdio: ["ignore", "pipe", "ignore"] });
  const exited = once(child, "exit");
  const [ready] = await Promise.race([once(child.stdout, "data"), exited]);
  if (child.exitCode !== null) throw new Error(`srte serve ${args.join(" ")} ended with ${child.exitCode}`);
  const { listening, pcep } = JSON.parse(`${ready}`);
  return {
    address: listening,
    pcep,
    pid: child.pid ?? 0,
    stop() {
      child.kill();
      return exited;
    },
  };
}
