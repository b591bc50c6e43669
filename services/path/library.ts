import { createHash } from "node:crypto";
import {
  encodeRequest,
  GetNetworkRequest,
  methodPath,
  type PathOptions,
  type RevisionRef,
  SERVICES,
  type Transport,
} from "#api";
import { type Network, reviveNetwork, SrteError } from "#network";
import { type SegmentRules, srGraphBytes } from "#routing";
import { droppedSharedMemory, SizedCache } from "#runtime";
import { type Fronts, frontsBytes } from "#solvers/dclc";
import { rulesOf, Scene } from "./scene.js";
import type { PathPool } from "./tasks.js";

/** Names, indexes and arrays together, roughly. */
const BYTES_PER_ENTRY = 200;
const BYTES_PER_FRONTS = 1_000;
const GET_NETWORK = methodPath(SERVICES.topology, SERVICES.topology.methods.getNetwork);

/** A scene, and the place where its fronts are kept if it is of a stored network. */
export interface Shelf {
  readonly scene: Scene;
  readonly isKept: boolean;
  find(key: string): Fronts | undefined;
  /** Also takes note of the rows that the search built. */
  keep(key: string, fronts: Fronts): void;
  /** The call has finished with it. */
  leave(): void;
}

/** Stored networks, their SR graphs and their fronts, within one limit on memory. */
export class Library {
  private readonly bus: Transport;
  private readonly pool: PathPool;
  private readonly rowBytes: number;
  /** A key starts with a name and a revision. Names hold no line break. A string is the key of a scene. */
  private readonly cache: SizedCache<Network | Scene | Fronts | string>;
  private readonly loading = new Map<string, Promise<Network>>();

  constructor(bus: Transport, pool: PathPool, maxBytes: number) {
    this.bus = bus;
    this.pool = pool;
    this.rowBytes = 0.85 * maxBytes;
    this.cache = new SizedCache(maxBytes, (value) => {
      if (value instanceof Scene) droppedSharedMemory(srGraphBytes(value.data));
    });
  }

  network(reference: RevisionRef): Network | Promise<Network> {
    const key = keyOf(reference);
    const known = (this.cache.get(key) as Network | undefined) ?? this.loading.get(key);
    if (known) return known;
    // Other calls may come to wait for it, so no one caller can cancel it.
    const loaded = this.load(reference).finally(() => this.loading.delete(key));
    this.loading.set(key, loaded);
    return loaded;
  }

  /** Constraints that rule out the same links share one scene. */
  shelf(reference: RevisionRef, network: Network, options: PathOptions): Shelf {
    const { cache } = this;
    const { constraints, delaySegments, requireLabels } = options;
    const alias = `${keyOf(reference)}${+delaySegments}${+requireLabels}${constraints ? JSON.stringify(constraints) : ""}`;
    let key = cache.get(alias) as string | undefined;
    let found = key === undefined ? undefined : (cache.get(key) as Scene | undefined);
    if (key === undefined || found === undefined) {
      const rules = rulesOf(network, options);
      key = `${keyOf(reference)}#${digest(rules)}`;
      found = (cache.get(key) as Scene | undefined) ?? new Scene(network, rules, this.rowBytes);
      cache.set(alias, key, 2 * alias.length + BYTES_PER_ENTRY);
      cache.set(key, found, srGraphBytes(found.data));
    }
    const [sceneKey, scene] = [key, found];
    return {
      scene,
      isKept: true,
      leave() {},
      find: (part) => cache.get(sceneKey + part) as Fronts | undefined,
      keep(part, fronts) {
        cache.set(sceneKey + part, fronts, frontsBytes(fronts) + BYTES_PER_FRONTS);
        cache.set(sceneKey, scene, srGraphBytes(scene.data));
      },
    };
  }

  /** For a topology that came with the request. */
  passingShelf(network: Network, options: PathOptions): Shelf {
    const scene = new Scene(network, rulesOf(network, options), this.rowBytes);
    return {
      scene,
      isKept: false,
      find: () => undefined,
      keep() {},
      leave: () => droppedSharedMemory(srGraphBytes(scene.data)),
    };
  }

  dropOlder(name: string, newest: number): void {
    const kept = keyOf({ name, revision: newest });
    this.cache.dropWhere((key) => key.startsWith(`${name}\n`) && !key.startsWith(kept));
  }

  private async load(reference: RevisionRef): Promise<Network> {
    const response = await this.bus
      .unary(GET_NETWORK, encodeRequest(GetNetworkRequest, reference), {})
      .catch((caught) => {
        throw SrteError.within("network", caught);
      });
    const network = reviveNetwork(await this.pool.run("readNetwork", response, {}));
    this.cache.set(keyOf(reference), network, BYTES_PER_ENTRY * (network.graph.nodeCount + network.graph.linkCount));
    return network;
  }
}

function keyOf({ name, revision }: RevisionRef): string {
  return `${name}\n${revision}\n`;
}

function digest({ avoided, withoutAdjacency, routesByDelay }: SegmentRules): string {
  const hash = createHash("sha256").update(routesByDelay ? "delay" : "");
  for (const marks of [avoided, withoutAdjacency, routesByDelay])
    hash.update(marks?.includes(1) ? marks : "").update("/");
  return hash.digest("base64");
}
