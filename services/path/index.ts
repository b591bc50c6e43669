import { availableParallelism } from "node:os";
import {
  type Call,
  encodeResponse,
  FindDisjointPathsResponse,
  FindPathResponse,
  SERVICES,
  StreamPathsResponse,
  WatchPathResponse,
} from "#api";
import { type Bus, builtFile, defineService, type Service, WorkerPool } from "#runtime";
import { PathHandlers } from "./handlers.js";
import { type Decoded, decodeInline, type Method } from "./requests.js";
import type { PathPool } from "./tasks.js";

export interface PathOptions {
  /** Where stored networks come from. */
  readonly bus: Bus;
  /** For networks, SR graphs and fronts together. */
  readonly cacheBytes?: number | undefined;
  readonly threads?: number | undefined;
}

/** Room for the whole SR graph of 10,000 nodes. */
const DEFAULT_CACHE_BYTES = 1400 * 2 ** 20;

/** Decoding this much takes about a millisecond. */
const MAIN_THREAD_BYTES = 32_768;

/** Worker threads search. The main thread keeps their fronts, so a cached answer never waits for one. */
export function createPathService({ bus, cacheBytes = DEFAULT_CACHE_BYTES, threads }: PathOptions): Service {
  const pool: PathPool = new WorkerPool({
    name: "path service",
    file: builtFile("services/path/worker.js"),
    bus,
    // At least two, so that one long search leaves room for others.
    threads: threads ?? Math.max(2, availableParallelism()),
  });
  pool.warmUp();
  const handlers = new PathHandlers(bus, pool, cacheBytes);

  function decode<Name extends Method>(
    method: Name,
    bytes: Uint8Array,
    call: Call,
  ): Decoded<Name> | Promise<Decoded<Name>> {
    if (bytes.length <= MAIN_THREAD_BYTES) return decodeInline(method, bytes);
    return pool.run("decode", { method, bytes }, call) as Promise<Decoded<Name>>;
  }

  return defineService(
    SERVICES.path,
    {
      findPath: {
        encoded: async (bytes, call) =>
          encodeResponse(FindPathResponse, await handlers.findPath(await decode("findPath", bytes, call), call)),
      },
      findPaths: {
        encoded: async (bytes, call) => handlers.findPaths(await decode("findPaths", bytes, call), call),
      },
      streamPaths: {
        async *encoded(bytes, call) {
          for await (const part of handlers.streamPaths(await decode("streamPaths", bytes, call), call)) {
            yield encodeResponse(StreamPathsResponse, { part });
          }
        },
      },
      watchPath: {
        async *encoded(bytes, call) {
          for await (const result of handlers.watchPath(await decode("watchPath", bytes, call), call)) {
            yield encodeResponse(WatchPathResponse, { result });
          }
        },
      },
      findDisjointPaths: {
        async encoded(bytes, call) {
          const pair = await handlers.findDisjointPaths(await decode("findDisjointPaths", bytes, call), call);
          return encodeResponse(FindDisjointPathsResponse, pair);
        },
      },
    },
    async () => {
      handlers.close();
      await pool.close();
    },
  );
}
