import { createHash } from "node:crypto";
import type { NetworkVersion, PathOptions } from "#api";
import type { Network } from "#network";
import { type SegmentRules, srGraphBytes } from "#routing";
import { type Cache, droppedSharedMemory, type HeldRevisions, SizedCache } from "#runtime";
import { type Fronts, frontsBytes } from "#solvers/dclc";
import { ConstrainedGraph, rulesOf } from "./constrained-graph.js";

const BYTES_PER_ENTRY = 200;
const BYTES_PER_FRONTS = 1_000;

type Version = Pick<NetworkVersion, "name" | "incarnation" | "revision">;

/** A scene, and the place where its fronts are kept if it is of a stored network. */
export interface CacheEntry {
  readonly constrained: ConstrainedGraph;
  readonly isCached: boolean;
  find(key: string): Fronts | undefined;
  /** Also takes note of the rows that the search built. */
  store(key: string, fronts: Fronts): void;
  /** The call has finished with it. */
  release(): void;
}

/** Stored networks, their SR graphs and their fronts, within one limit on memory. */
export class FrontCache {
  readonly networks: Cache<HeldRevisions<Network>>;
  private readonly rowBytes: number;
  /** A key starts with a version, and a name holds no line break. A string is the key of a scene. */
  private readonly cache: SizedCache<HeldRevisions<Network> | ConstrainedGraph | Fronts | string>;

  constructor(maxBytes: number) {
    this.rowBytes = 0.85 * maxBytes;
    this.cache = new SizedCache(maxBytes, (value) => {
      if (value instanceof ConstrainedGraph) droppedSharedMemory(srGraphBytes(value.data));
    });
    this.networks = this.cache.section("\n");
  }

  /** Constraints that rule out the same links share one scene. */
  entry(reference: Version, network: Network, options: PathOptions): CacheEntry {
    const { cache } = this;
    const { constraints, delaySegments, requireLabels } = options;
    const alias = `${keyOf(reference)}${+delaySegments}${+requireLabels}${constraints ? JSON.stringify(constraints) : ""}`;
    let key = cache.get(alias) as string | undefined;
    let found = key === undefined ? undefined : (cache.get(key) as ConstrainedGraph | undefined);
    if (key === undefined || found === undefined) {
      const rules = rulesOf(network, options);
      key = `${keyOf(reference)}#${digest(rules)}`;
      found = (cache.get(key) as ConstrainedGraph | undefined) ?? new ConstrainedGraph(network, rules, this.rowBytes);
      cache.set(alias, key, 2 * alias.length + BYTES_PER_ENTRY);
      cache.set(key, found, srGraphBytes(found.data));
    }
    const [graphKey, constrained] = [key, found];
    return {
      constrained,
      isCached: true,
      release() {},
      find: (part) => cache.get(graphKey + part) as Fronts | undefined,
      store(part, fronts) {
        cache.set(graphKey + part, fronts, frontsBytes(fronts) + BYTES_PER_FRONTS);
        cache.set(graphKey, constrained, srGraphBytes(constrained.data));
      },
    };
  }

  /** For a topology that came with the request. */
  uncachedEntry(network: Network, options: PathOptions): CacheEntry {
    const constrained = new ConstrainedGraph(network, rulesOf(network, options), this.rowBytes);
    return {
      constrained,
      isCached: false,
      find: () => undefined,
      store() {},
      release: () => droppedSharedMemory(srGraphBytes(constrained.data)),
    };
  }

  /** Drops the scenes and fronts of every other version of the network. */
  retain(name: string, newest: NetworkVersion | undefined): void {
    const kept = newest && keyOf(newest);
    this.cache.dropWhere((key) => key.startsWith(`${name}\n`) && !(kept && key.startsWith(kept)));
  }
}

function keyOf({ name, incarnation, revision }: Version): string {
  return `${name}\n${incarnation}\n${revision}\n`;
}

function digest({ avoided, withoutAdjacency, routesByDelay }: SegmentRules): string {
  const hash = createHash("sha256").update(routesByDelay ? "delay" : "");
  for (const marks of [avoided, withoutAdjacency, routesByDelay])
    hash.update(marks?.includes(1) ? marks : "").update("/");
  return hash.digest("base64");
}
