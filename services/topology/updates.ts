import {
  type Call,
  decodeRequest,
  GetNetworkRequest,
  UpdateDemandSetRequest,
  type UpdateDemandSetResponse,
  UpdateNetworkRequest,
  type UpdateNetworkResponse,
  WatchDemandSetRequest,
} from "#api";
import { checkDemandChanges, checkLinkChanges } from "#network";
import type { Catalog } from "./catalog.js";
import { checkDemandSetName, checkName } from "./names.js";
import type { Repository } from "./repository.js";
import { demandSeries, topologySeries } from "./series.js";
import type { TopologyPool } from "./tasks.js";
import { Updater } from "./updater.js";

/** A larger request is decoded in a worker. Here only its first fields are read, through a message that has no others. */
const MAIN_THREAD_BYTES = 65_536;

/** UpdateNetwork and UpdateDemandSet. */
export class UpdateHandlers {
  private readonly catalog: Catalog;
  private readonly pool: TopologyPool;
  private readonly updater: Updater;

  constructor(repository: Repository, catalog: Catalog, pool: TopologyPool) {
    this.catalog = catalog;
    this.pool = pool;
    this.updater = new Updater(repository);
  }

  async network(bytes: Uint8Array, call: Call): Promise<UpdateNetworkResponse> {
    const { name, revision: expectedRevision } = decodeRequest(GetNetworkRequest, bytes);
    const series = topologySeries(checkName("name", name));
    const small = bytes.length <= MAIN_THREAD_BYTES ? decodeRequest(UpdateNetworkRequest, bytes) : undefined;
    const edits = small && [small.putNodes, small.putLinks, small.removeNodes, small.removeLinks].flat();
    const changes = edits?.length === 0 ? small?.changes : undefined;
    const revision = await this.updater.run(
      {
        series,
        expectedRevision,
        changes,
        listEntries: (content) => this.pool.run("listLinks", content, call, name),
        check({ names }, summary) {
          checkLinkChanges(names, changes ?? []);
          return summary;
        },
        rewrite: (newest) => this.pool.run("rewriteNetwork", { ...newest, request: new Uint8Array(bytes) }, call, name),
      },
      call,
    );
    return { name, revision };
  }

  async demandSet(bytes: Uint8Array, call: Call): Promise<UpdateDemandSetResponse> {
    const header = decodeRequest(WatchDemandSetRequest, bytes);
    const network = checkName("network", header.network);
    const name = checkDemandSetName("name", header.name);
    const small = bytes.length <= MAIN_THREAD_BYTES ? decodeRequest(UpdateDemandSetRequest, bytes) : undefined;
    const changes = small && small.putDemands.length + small.removeDemands.length === 0 ? small.changes : undefined;
    const revision = await this.updater.run(
      {
        series: demandSeries(network, name),
        expectedRevision: header.afterRevision,
        changes,
        listEntries: (content) => this.pool.run("listDemands", content, call, network),
        check(index, { demandCount }) {
          checkDemandChanges(index.names, changes ?? []);
          return { demandCount, totalBandwidthMbps: index.totalAfter(changes ?? []) };
        },
        rewrite: async (newest) => {
          const topologyContent = (await this.catalog.get(topologySeries(network), 0)).content;
          const job = { ...newest, topologyContent, request: new Uint8Array(bytes) };
          return this.pool.run("rewriteDemandSet", job, call, network);
        },
      },
      call,
    );
    return { network, name, revision };
  }
}
