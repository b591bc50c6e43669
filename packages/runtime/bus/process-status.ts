import { createRequire } from "node:module";
import { hostname } from "node:os";
import type { Replica } from "#api";
import { quote } from "#network";
import { Problems } from "../problems.js";

/** What `srte status` shows of this process. One that is only a client has no roles, and is not shown. */
export class ProcessStatus {
  roles: readonly string[] = [];
  address = "";
  readonly problems = new Problems();
  /** Empty while the process can do its job. */
  whyNotReady: () => string[] = () => [];

  describe(calls: number): Replica[] {
    if (this.roles.length === 0) return [];
    const { version }: { version: string } = createRequire(import.meta.url)("#package.json");
    const startedAt = new Date(performance.timeOrigin).toISOString();
    const unready = this.whyNotReady();
    const problems = [
      ...unready,
      ...this.problems.of("damage").map(({ message }) => message),
      ...this.problems.of("reaction").map(({ subject, message }) => `cannot react for ${quote(subject)}: ${message}`),
    ];
    return [
      {
        host: hostname(),
        pid: process.pid,
        roles: [...this.roles],
        version,
        startedAt,
        calls,
        address: this.address,
        ready: unready.length === 0,
        problems,
      },
    ];
  }
}
