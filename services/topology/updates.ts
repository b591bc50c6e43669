import {
  type Call,
  type DemandChange,
  decodeRequest,
  GetNetworkRequest,
  UpdateDemandSetRequest,
  type UpdateDemandSetResponse,
  UpdateNetworkRequest,
  type UpdateNetworkResponse,
  WatchDemandSetRequest,
} from "#api";
import { checkDemandChanges, checkLinkChanges, NameIndex } from "#network";
import { SizedCache } from "#runtime";
import type { Catalog } from "./catalog.js";
import { type History, newestOf, unmergedAt } from "./history.js";
import { checkDemandSetName, checkName } from "./names.js";
import type { DemandSummary } from "./network-record.js";
import type { Repository } from "./repository.js";
import { demandSeries, type Series, topologySeries } from "./series.js";
import type { TopologyPool } from "./tasks.js";
import { Updater } from "./updater.js";

/** A larger request is decoded in a worker. Here only its first fields are read, through a message that has no others. */
const MAIN_THREAD_BYTES = 65_536;
const INDEX_BYTES = 256 * 2 ** 20;
const BYTES_PER_NAME = 100;

interface Index {
  readonly names: NameIndex;
  readonly bandwidthMbps: Float64Array;
}

/** UpdateNetwork and UpdateDemandSet. */
export class Updates {
  private readonly catalog: Catalog;
  private readonly pool: TopologyPool;
  private readonly updater: Updater;
  /** By content key. */
  private readonly indexes = new SizedCache<Index>(INDEX_BYTES);

  constructor(repository: Repository, catalog: Catalog, pool: TopologyPool) {
    this.catalog = catalog;
    this.pool = pool;
    this.updater = new Updater(repository, catalog);
  }

  async network(bytes: Uint8Array, call: Call): Promise<UpdateNetworkResponse> {
    const { name, revision: expectedRevision } = decodeRequest(GetNetworkRequest, bytes);
    const series = topologySeries(checkName("name", name));
    const small = bytes.length <= MAIN_THREAD_BYTES ? decodeRequest(UpdateNetworkRequest, bytes) : undefined;
    const edits = small && [small.putNodes, small.putLinks, small.removeNodes, small.removeLinks].flat();
    const changes = edits?.length === 0 ? small?.changes : undefined;
    const revision = await this.updater.run(
      {
        ...{ series, expectedRevision, changes },
        check: async (history) => {
          checkLinkChanges((await this.index("listLinks", series, history, call)).names, changes ?? []);
          return newestOf(history).summary;
        },
        rewrite: (newest) => this.pool.run("rewriteNetwork", { ...newest, request: new Uint8Array(bytes) }, call),
      },
      call,
    );
    return { name, revision };
  }

  async demandSet(bytes: Uint8Array, call: Call): Promise<UpdateDemandSetResponse> {
    const header = decodeRequest(WatchDemandSetRequest, bytes);
    const [network, name] = [checkName("network", header.network), checkDemandSetName("name", header.name)];
    const series = demandSeries(network, name);
    const small = bytes.length <= MAIN_THREAD_BYTES ? decodeRequest(UpdateDemandSetRequest, bytes) : undefined;
    const changes = small && small.putDemands.length + small.removeDemands.length === 0 ? small.changes : undefined;
    const revision = await this.updater.run(
      {
        ...{ series, expectedRevision: header.afterRevision, changes },
        check: async (history) =>
          summaryAfter(await this.index("listDemands", series, history, call), history, changes ?? []),
        rewrite: (newest) => this.pool.run("rewriteDemandSet", { ...newest, request: new Uint8Array(bytes) }, call),
      },
      call,
    );
    return { network, name, revision };
  }

  private async index(
    task: "listLinks" | "listDemands",
    series: Series<unknown>,
    history: History<unknown>,
    call: Call,
  ) {
    const { content: key, revision } = newestOf(history);
    const known = this.indexes.get(key);
    if (known) return known;
    const { names, bandwidthMbps } = await this.pool.run(
      task,
      (await this.catalog.get(series, revision)).content,
      call,
    );
    const index = { names: NameIndex.trusted(names), bandwidthMbps };
    this.indexes.set(key, index, BYTES_PER_NAME * (1 + names.length));
    return index;
  }
}

function summaryAfter(
  { names, bandwidthMbps }: Index,
  history: History<DemandSummary>,
  changes: DemandChange[],
): DemandSummary {
  checkDemandChanges(names, changes);
  const rates = bandwidthMbps.slice();
  for (const patch of [...unmergedAt(history, newestOf(history)), ...changes] as DemandChange[]) {
    const demand = names.require("changes", "demand", patch.name);
    rates[demand] = patch.bandwidthMbps ?? rates[demand];
  }
  return { demandCount: rates.length, totalBandwidthMbps: rates.reduce((sum, rate) => sum + rate, 0) };
}
