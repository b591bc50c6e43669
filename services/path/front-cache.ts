import { createHash } from "node:crypto";
import type { NetworkVersion, PathOptions } from "#api";
import type { Network } from "#network";
import { type SegmentRules, srGraphBytes } from "#routing";
import { type Cache, droppedSharedMemory, type HeldRevisions, SizedCache } from "#runtime";
import { type Fronts, frontsBytes } from "#solvers/dclc";
import { ConstrainedGraph, routedNetwork, rulesOf } from "./constrained-graph.js";

const BYTES_PER_ENTRY = 200;
const BYTES_PER_FRONTS = 1_000;

type Version = Pick<NetworkVersion, "name" | "incarnation" | "revision">;

/** A constrained graph with its cached fronts. Nothing is cached for a topology that came with the request. */
export interface CacheEntry {
  readonly constrained: ConstrainedGraph;
  readonly isCached: boolean;
  find(key: string): Fronts | undefined;
  /** Also updates the graph's size in the cache, since the search has built rows. */
  store(key: string, fronts: Fronts): void;
  /** To be called when the request has finished with the entry. */
  release(): void;
}

/** Stored networks, their SR graphs and their fronts, within one limit on memory. */
export class FrontCache {
  readonly networks: Cache<HeldRevisions<Network>>;
  private readonly rowBytes: number;
  /**
   * One LRU order and one limit for all sections. A key starts with `keyOf` a version, or, in `networks`, with a line
   * break. A network's name has no line break, so keys cannot clash.
   */
  private readonly cache: SizedCache<HeldRevisions<Network> | ConstrainedGraph | Fronts | string>;

  constructor(maxBytes: number) {
    this.rowBytes = 0.85 * maxBytes;
    this.cache = new SizedCache(maxBytes, (value) => {
      if (value instanceof ConstrainedGraph) droppedSharedMemory(srGraphBytes(value.data));
    });
    this.networks = this.cache.section("\n");
  }

  /** For a stored network. Constraints that rule out the same links share one graph, and so its fronts. */
  entry(version: Version, network: Network, options: PathOptions): CacheEntry {
    const versionKey = keyOf(version);
    const graphs = this.cache.section<ConstrainedGraph>(`${versionKey}graph/`);
    const digests = this.cache.section<string>(`${versionKey}digest/`);

    // Working out the rules is O(links), so the digest that each set of options gives is cached too.
    const optionsKey = keyOfOptions(options);
    let digest = digests.get(optionsKey);
    let graph = digest === undefined ? undefined : graphs.get(digest);
    if (digest === undefined || graph === undefined) {
      const rules = rulesOf(network, options);
      const routed = routedNetwork(network, options);
      digest = `${routed.graph.area ? "areas" : "flat"}/${digestOf(rules)}`;
      graph = graphs.get(digest) ?? new ConstrainedGraph(routed, rules, this.rowBytes);
      digests.set(optionsKey, digest, 2 * (versionKey.length + optionsKey.length) + BYTES_PER_ENTRY);
      graphs.set(digest, graph, srGraphBytes(graph.data));
    }

    const cachedFronts = this.cache.section<Fronts>(`${versionKey}fronts/${digest}`);
    return {
      constrained: graph,
      isCached: true,
      find: cachedFronts.get,
      store(key, fronts) {
        cachedFronts.set(key, fronts, frontsBytes(fronts) + BYTES_PER_FRONTS);
        graphs.set(digest, graph, srGraphBytes(graph.data));
      },
      release() {},
    };
  }

  /** For a topology that came with the request. */
  uncachedEntry(network: Network, options: PathOptions): CacheEntry {
    const constrained = new ConstrainedGraph(routedNetwork(network, options), rulesOf(network, options), this.rowBytes);
    return {
      constrained,
      isCached: false,
      find: () => undefined,
      store() {},
      release: () => droppedSharedMemory(srGraphBytes(constrained.data)),
    };
  }

  /** Drops the graphs and fronts of every version of the network but `newest`. */
  retain(name: string, newest: NetworkVersion | undefined): void {
    const kept = newest && keyOf(newest);
    this.cache.dropWhere((key) => key.startsWith(`${name}\n`) && !(kept && key.startsWith(kept)));
  }
}

function keyOf({ name, incarnation, revision }: Version): string {
  return `${name}\n${incarnation}\n${revision}\n`;
}

function keyOfOptions({ constraints, delaySegments, requireLabels, flat }: PathOptions): string {
  return `${Number(delaySegments)}${Number(requireLabels)}${Number(flat)}${constraints ? JSON.stringify(constraints) : ""}`;
}

function digestOf({ avoided, withoutAdjacency, routesByDelay }: SegmentRules): string {
  const hash = createHash("sha256").update(routesByDelay ? "delay" : "");
  for (const marks of [avoided, withoutAdjacency, routesByDelay])
    hash.update(marks?.includes(1) ? marks : "").update("/");
  return hash.digest("base64");
}
