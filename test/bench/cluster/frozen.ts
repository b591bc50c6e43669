import { setTimeout as sleep } from "node:timers/promises";
import type { SrteClient } from "#api";
import { atMost, milliseconds, whole } from "../report.js";
import type { Section } from "../section.js";
import { programIn } from "../server.js";
import { withCluster } from "./cluster.js";

const FROZEN_MS = 30_000;
const CALL_EVERY_MS = 20;
const NOTICED_WITHIN_MS = 10_000;
const NETWORKS = 8;
const TOPOLOGY = { nodes: [{ name: "a" }, { name: "b" }], links: [{ name: "ab", from: "a", to: "b", cost: 1 }] };

/** Reads and updates start at a steady rate, whether or not the earlier ones have ended. */
async function callThroughout({ topology }: SrteClient): Promise<{ calls: number; failedStartsMs: number[] }> {
  const frozenAt = performance.now();
  const calls: Promise<unknown>[] = [];
  const failedStartsMs: number[] = [];
  for (let startMs = 0; startMs < FROZEN_MS; startMs = performance.now() - frozenAt) {
    const name = `n${Math.floor(calls.length / 2) % NETWORKS}`;
    const changes = [{ name: "ab", cost: 1 + calls.length }];
    const call = calls.length % 2 === 0 ? topology.listNetworks({}) : topology.updateNetwork({ name, changes });
    calls.push(call.catch(() => failedStartsMs.push(startMs)));
    await sleep(CALL_EVERY_MS);
  }
  await Promise.all(calls);
  return { calls: calls.length, failedStartsMs };
}

function measure(scratch: string, program?: string) {
  return withCluster(
    scratch,
    ["topology", "topology --drain-time=1s"],
    async ({ client, servers }) => {
      for (let at = 0; at < NETWORKS; at++) await client.topology.putNetwork({ name: `n${at}`, topology: TOPOLOGY });
      const [{ pid }] = servers.values();
      process.kill(pid, "SIGSTOP");
      const { calls, failedStartsMs } = await callThroughout(client).finally(() => process.kill(pid, "SIGCONT"));
      const late = failedStartsMs.filter((startMs) => startMs > NOTICED_WITHIN_MS).length;
      return { calls, failed: failedStartsMs.length, late, lastFailedMs: Math.max(0, ...failedStartsMs) };
    },
    program,
  );
}

export const frozen: Section = {
  name: "frozen",
  title: "One of two topology replicas is frozen for 30 s",
  async run({ scratch, released }) {
    const now = await measure(scratch);
    const results = [{ name: "This checkout", ...now }];
    if (released) results.push({ name: "Earlier release", ...(await measure(scratch, programIn(released))) });
    return {
      measures: [
        atMost(
          "A frozen replica: the last call that fails starts after",
          now.lastFailedMs,
          NOTICED_WITHIN_MS,
          milliseconds,
        ),
        atMost("A frozen replica: calls that start after 10 s and fail", now.late, 0, whole),
      ],
      tables: [
        {
          header: ["Program", "Calls", "Failed", "The last of them started after"],
          rows: results.map((each) => [
            each.name,
            whole(each.calls),
            whole(each.failed),
            milliseconds(each.lastFailedMs),
          ]),
        },
      ],
    };
  },
};
