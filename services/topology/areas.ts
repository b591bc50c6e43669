import {
  type AreaLayout,
  type Call,
  type GetAreaRequest,
  GetAreaResponse,
  LinkChange,
  type WatchAreasResponse,
} from "#api";
import { NameIndex, quote, SrteError } from "#network";
import { KeyedQueue, type Log, SizedCache } from "#runtime";
import { type AreaContent, digestOf } from "./area-split.js";
import { withPatches } from "./edits.js";
import { newestOf, type Patch, patchesAt } from "./history.js";
import { checkName } from "./names.js";
import { contentKeys, existing, exists, type NetworkRecord } from "./network-record.js";
import { contentLost, type Repository } from "./repository.js";
import type { TopologyPool } from "./tasks.js";

const CACHE_BYTES = 512 * 2 ** 20;
/** In a fixed order, so that every replica gets the same digest. */
const PATCH_FIELDS = Object.keys(LinkChange.fromPartial({}));
const BYTES_PER_LINK = 200;

interface Split {
  readonly areas: readonly AreaContent[];
  readonly links: NameIndex;
  readonly linkAreas: Uint32Array;
}

/** Gives each area's agent its part of a stored network. A topology is split once; a small update then costs O(areas). */
export class AreaReader {
  private readonly repository: Repository;
  private readonly pool: TopologyPool;
  private readonly log: Log;
  /** By content key. */
  private readonly splits = new SizedCache<Split>(CACHE_BYTES);
  private readonly queue = new KeyedQueue();

  constructor(repository: Repository, pool: TopologyPool, log: Log) {
    this.log = log;
    this.repository = repository;
    this.pool = pool;
  }

  /** Returns an encoded GetAreaResponse. */
  async get({ network, area }: GetAreaRequest): Promise<Uint8Array> {
    const record = existing(await this.repository.read(checkName("network", network)));
    const found = hasAreas(record) ? (await this.newest(record)).find((each) => each.area === area) : undefined;
    if (!found) throw new SrteError("NOT_FOUND", `the network ${quote(network)} has no area ${area}`);
    const header = { revision: newestOf(record.topology).revision, digest: found.digest };
    if (found.patches.length === 0) {
      return Buffer.concat([
        GetAreaResponse.encode({ ...header, borders: [], topology: undefined }).finish(),
        found.content,
      ]);
    }
    const { borders, topology: { nodes, links } = { nodes: [], links: [] } } = GetAreaResponse.decode(found.content);
    return GetAreaResponse.encode({
      ...header,
      borders,
      topology: { nodes, links: withPatches(links, found.patches) },
    }).finish();
  }

  async *watch({ signal }: Call): AsyncIterable<WatchAreasResponse> {
    for await (const networks of this.repository.followAll((record) => this.layoutOf(record), signal))
      yield { networks };
  }

  /** A network whose content is damaged is left out, so that the others keep their agents. */
  private async layoutOf(record: NetworkRecord): Promise<AreaLayout | undefined> {
    if (!hasAreas(record)) return undefined;
    const { name, incarnation, topology } = record;
    try {
      const areas = (await this.newest(record)).map(({ area, digest, borders }) => ({ area, digest, borders }));
      return { network: { name, revision: newestOf(topology).revision }, incarnation, areas };
    } catch (caught) {
      const { code, message } = SrteError.from(caught);
      if (code !== "DATA_LOSS" && code !== "INVALID_ARGUMENT" && code !== "INTERNAL") throw caught;
      this.log.error({ network: name, details: message }, "cannot cut a network into its areas");
      return undefined;
    }
  }

  private async newest({ name, topology }: NetworkRecord): Promise<(AreaContent & { patches: Patch[] })[]> {
    const revision = newestOf(topology);
    const { areas, links, linkAreas } = await this.split(name, revision.content);
    const byArea = new Map<number, Patch[]>();
    for (const patch of patchesAt(topology, revision).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const area = linkAreas[links.require("changes", "link", patch.name)];
      const patches = byArea.get(area) ?? [];
      patches.push(patch);
      byArea.set(area, patches);
    }
    return areas.map((each) => {
      const patches = byArea.get(each.area) ?? [];
      return {
        ...each,
        patches,
        digest: patches.length > 0 ? digestOf(each.digest + JSON.stringify(patches, PATCH_FIELDS)) : each.digest,
      };
    });
  }

  private split(network: string, key: string): Promise<Split> {
    return this.queue.run(key, async () => {
      const known = this.splits.get(key);
      if (known) return known;
      const content = await this.repository.contents.get(key);
      if (!content) throw await this.whyMissing(network, key);
      const { areas, linkNames, linkAreas } = await this.pool.run("splitAreas", content, {}, network);
      const split = { areas, links: NameIndex.trusted(linkNames), linkAreas };
      this.splits.set(key, split, BYTES_PER_LINK * linkNames.length);
      return split;
    });
  }

  private async whyMissing(network: string, key: string): Promise<SrteError> {
    const isLost = contentKeys(await this.repository.read(network)).has(key);
    if (isLost) return contentLost(network, key);
    return new SrteError(
      "UNAVAILABLE",
      `the network ${quote(network)} was replaced while its areas were read; try again`,
    );
  }
}

function hasAreas(record: NetworkRecord): boolean {
  return exists(record) && (newestOf(record.topology).summary.areaCount ?? 0) > 1;
}
