import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect, type SrteClient } from "#api";
import type { Context } from "../section.js";
import { programIn, type Server, startServer } from "../server.js";

export const OURS = "This checkout";
export const RELEASED = "Earlier release";

const POLL_MS = 20;
const PATIENCE_MS = 60_000;

export interface Program {
  readonly name: string;
  /** Runs the work against a new `srte serve`, which has an empty store. */
  serve<Result>(
    args: readonly string[],
    work: (client: SrteClient, server: Server) => Promise<Result>,
  ): Promise<Result>;
}

/** This checkout's program, and then that of the earlier release if one is given. */
export function programsOf({ scratch, released }: Context): Program[] {
  const programOf = (name: string, file?: string): Program => ({
    name,
    async serve(args, work) {
      const data = mkdtempSync(join(scratch, "store-"));
      const server = await startServer(["--listen=127.0.0.1:0", `--data=${data}`, ...args], file);
      const client = connect(server.address);
      try {
        return await work(client, server);
      } finally {
        await client.close();
        await server.stop();
      }
    },
  });
  return [programOf(OURS), ...(released === undefined ? [] : [programOf(RELEASED, programIn(released))])];
}

export async function waitFor(what: string, holds: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await holds())) {
    if (performance.now() > deadline) throw new Error(`waited ${PATIENCE_MS / 1000} s in vain for ${what}`);
    await sleep(POLL_MS);
  }
}
