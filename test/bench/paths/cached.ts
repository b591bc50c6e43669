import { Client, credentials } from "@grpc/grpc-js";
import { connect, FindPathRequest, FindPathResponse, methodPath, SERVICES } from "#api";
import { Random } from "#routing";
import { atLeast, fineMilliseconds, percent, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { startServer } from "../server.js";
import { medianOf, quantile } from "../statistics.js";
import { pathNetworks } from "./networks.js";

const SOURCES = 50;
const IN_FLIGHT = 32;
const ROUND_MS = 1_500;
const ROUNDS = 5;

type Send = () => Promise<unknown>;

async function load(send: Send, inFlight: number) {
  const latencies: number[] = [];
  const startedAt = performance.now();
  const lane = async () => {
    for (let sentAt = startedAt; sentAt - startedAt < ROUND_MS; sentAt = performance.now()) {
      await send();
      latencies.push(performance.now() - sentAt);
    }
  };
  await Promise.all(Array.from({ length: inFlight }, lane));
  return { rate: (1000 * latencies.length) / (performance.now() - startedAt), latencies };
}

export const cached: Section = {
  name: "cached",
  title: "Cached queries over gRPC",
  async run(context) {
    for await (const { topology, network } of pathNetworks(context, ["uniform1000"])) {
      const server = await startServer(["--listen", "127.0.0.1:0", "--data", `${context.scratch}/cached`]);
      const typed = connect(server.address);
      const raw = new Client(server.address, credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
      try {
        const { names } = network.nodes;
        await typed.topology.putNetwork({ name: "n", topology });
        await typed.path.findPaths({ network: { name: "n" }, queries: [{ from: names.slice(0, SOURCES) }] });
        const call = (path: string, request: Uint8Array) =>
          new Promise<Buffer | undefined>((resolve, reject) =>
            raw.makeUnaryRequest(
              path,
              Buffer.from,
              (bytes: Buffer) => bytes,
              request,
              (error, bytes) => (error ? reject(error) : resolve(bytes)),
            ),
          );
        const random = new Random(1);
        const path = methodPath(SERVICES.path, SERVICES.path.methods.findPath);
        let searched = 0;
        const requests = Array.from({ length: 5_000 }, () => {
          const ends = { from: names[random.below(SOURCES)], to: names[random.below(names.length)] };
          const request = FindPathRequest.fromPartial({
            network: { name: "n" },
            ...ends,
            goal: { maxDelayUs: 1500 + random.below(2000) },
          });
          return FindPathRequest.encode(request).finish();
        });
        const query = async () => {
          const bytes = await call(path, requests[random.below(requests.length)]);
          if (FindPathResponse.decode(bytes ?? Buffer.of()).timing?.solveMs !== 0) searched++;
        };
        const empty = () => call("/grpc.health.v1.Health/Check", new Uint8Array());
        const rounds: Awaited<ReturnType<typeof load>>[][] = [];
        for (let round = 0; round < ROUNDS; round++)
          rounds.push([await load(empty, IN_FLIGHT), await load(query, IN_FLIGHT)]);
        const alone = [await load(empty, 1), await load(query, 1)];
        const rows = ["Health check", "FindPath"].map((name, at) => [
          name,
          whole(medianOf(rounds, (round) => round[at].rate)),
          ...[0.5, 0.99].map((share) => fineMilliseconds(quantile(alone[at].latencies, share))),
        ]);
        const ratio = medianOf(rounds, ([health, found]) => found.rate / health.rate);
        return {
          measures: [atLeast("Cached queries: share of an empty RPC's rate", ratio, 0.7, percent)],
          tables: [{ header: ["Call", "Calls a second", "p50", "p99"], rows }],
          notes: [`${whole(searched)} queries needed a search.`],
        };
      } finally {
        raw.close();
        await typed.close();
        await server.stop();
      }
    }
    return NO_NETWORKS;
  },
};
