import { createRequire } from "node:module";
import { hostname } from "node:os";
import type { Replica } from "#api";

/** What this process says of itself in a roll call. A mere client has no roles, and stays silent. */
export class Roster {
  roles: readonly string[] = [];
  address = "";

  describe(calls: number): Replica[] {
    if (this.roles.length === 0) return [];
    const { version }: { version: string } = createRequire(import.meta.url)("#package.json");
    const startedAt = new Date(performance.timeOrigin).toISOString();
    return [
      { host: hostname(), pid: process.pid, roles: [...this.roles], version, startedAt, calls, address: this.address },
    ];
  }
}
