import { equal } from "node:assert";
import { randomUUID } from "node:crypto";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Client, compressionAlgorithms, credentials, status } from "@grpc/grpc-js";
import { srteProcess } from "../servers/srte-server.js";
import { memoryMb } from "./processes.js";
import { atMost, megabytes } from "./report.js";
import type { Section } from "./section.js";
import { programIn } from "./server.js";

const CALLS = 8;
const MESSAGE_BYTES = 100 * 2 ** 20;
/** A server goes on loading for a moment after it listens, which must not count as growth. */
const SETTLE_MS = 1_000;

interface Case {
  readonly name: string;
  readonly path: string;
  readonly compression?: compressionAlgorithms;
  readonly refusal: status;
}

const HEALTH = "/grpc.health.v1.Health/Check";
const CASES: readonly Case[] = [
  { name: "PutNetwork", path: "/srte.v1.TopologyService/PutNetwork", refusal: status.UNAUTHENTICATED },
  { name: "Health", path: HEALTH, refusal: status.RESOURCE_EXHAUSTED },
  {
    name: "Health, with gzip",
    path: HEALTH,
    compression: compressionAlgorithms.gzip,
    refusal: status.RESOURCE_EXHAUSTED,
  },
  {
    name: "Reflection",
    path: "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
    refusal: status.RESOURCE_EXHAUSTED,
  },
  { name: "An unknown method", path: "/srte.v1.TopologyService/Unknown", refusal: status.UNIMPLEMENTED },
];

/** Resolves to the call's status. Each call has a connection of its own, as separate clients would. */
function send(address: string, { path, compression }: Case, message: Buffer): Promise<status> {
  const client = new Client(address, credentials.createInsecure(), {
    "grpc.default_compression_algorithm": compression ?? compressionAlgorithms.identity,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.enable_http_proxy": 0,
  });
  const keep = (bytes: Buffer) => bytes;
  return new Promise((done) => {
    client.makeUnaryRequest(path, keep, keep, message, (error) => {
      client.close();
      done(error?.code ?? status.OK);
    });
  });
}

/** On a new server, since a process's peak size never falls. */
async function measure(
  program: string | undefined,
  scratch: string,
  each: Case,
): Promise<{ growthMb: number; codes: status[] }> {
  const folder = mkdtempSync(join(scratch, "refusals-"));
  const tokens = join(folder, "tokens");
  writeFileSync(tokens, `write ${randomUUID()}\n`);
  const args = ["--listen", "127.0.0.1:0", "--data", join(folder, "data"), "--tokens", tokens];
  const server = srteProcess(args, { program, discardsStderr: true });
  const [ready] = await server.start();
  try {
    const { listening }: { listening: string } = JSON.parse(ready);
    await sleep(SETTLE_MS);
    const beforeMb = memoryMb(server.pid, "VmRSS");
    const message = Buffer.alloc(MESSAGE_BYTES);
    const codes = await Promise.all(Array.from({ length: CALLS }, () => send(listening, each, message)));
    return { growthMb: memoryMb(server.pid, "VmHWM") - beforeMb, codes };
  } finally {
    await server.stop("SIGTERM");
  }
}

export const refusals: Section = {
  name: "refusals",
  title: "Large calls without a token",
  async run({ scratch, released, audit, progress }) {
    const growthsMb: number[] = [];
    const rows: string[][] = [];
    for (const each of CASES) {
      progress(each.name);
      const { growthMb, codes } = await measure(undefined, scratch, each);
      for (const code of codes) audit.check(each.name, () => equal(status[code], status[each.refusal]));
      growthsMb.push(growthMb);
      const earlier = released ? [await measure(programIn(released), scratch, each)] : [];
      rows.push([each.name, megabytes(growthMb), ...earlier.map((result) => megabytes(result.growthMb))]);
    }
    const name = "Eight 100 MiB calls without a token: the most that the server grows";
    return {
      tables: [{ header: ["Eight calls of 100 MiB to", "Growth", ...(released ? ["Earlier release"] : [])], rows }],
      measures: [atMost(name, Math.max(...growthsMb), 50, megabytes)],
      notes: ["Growth is the peak resident size of a new server with --tokens, less its size just before the calls."],
    };
  },
};
