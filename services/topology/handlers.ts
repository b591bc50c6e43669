import {
  DeleteDemandSetRequest,
  decodeRequest,
  encodeResponse,
  GetAreaRequest,
  GetDemandSetRequest,
  GetDemandSetResponse,
  GetNetworkRequest,
  leadingName,
  PutDemandSetResponse,
  PutNetworkResponse,
  pageOf,
  type SERVICES,
  UpdateDemandSetResponse,
  UpdateNetworkResponse,
} from "#api";
import { reviveNetwork } from "#network";
import type { Handlers, Log } from "#runtime";
import { AreaReader } from "./areas.js";
import { Catalog } from "./catalog.js";
import { demandSetResponse, networkResponse } from "./content-codec.js";
import { checkDemandSetName, checkName } from "./names.js";
import type { Repository } from "./repository.js";
import { demandSeries, topologySeries } from "./series.js";
import { srGraphRows } from "./sr-graph.js";
import { applyPatches, type TopologyPool } from "./tasks.js";
import { exportNetwork, importNetwork } from "./transfer.js";
import { UpdateHandlers } from "./updates.js";

export function topologyHandlers(
  repository: Repository,
  pool: TopologyPool,
  log: Log,
): Handlers<typeof SERVICES.topology> {
  const catalog = new Catalog(repository);
  const updates = new UpdateHandlers(repository, catalog, pool);
  const areas = new AreaReader(repository, pool, log);
  const setOf = (request: DeleteDemandSetRequest) => ({
    network: checkName("network", request.network),
    name: checkDemandSetName("name", request.name),
  });
  return {
    putNetwork: {
      async encoded(request, call) {
        const checked = await pool.run("checkNetwork", request, call, leadingName(request));
        return encodeResponse(PutNetworkResponse, {
          name: checked.name,
          revision: await catalog.putNetwork(checked, call),
        });
      },
    },
    updateNetwork: {
      encoded: async (bytes, call) => encodeResponse(UpdateNetworkResponse, await updates.network(bytes, call)),
    },
    getNetwork: {
      async encoded(bytes, call) {
        const { name, revision } = decodeRequest(GetNetworkRequest, bytes);
        const stored = await catalog.get(topologySeries(checkName("name", name)), revision);
        const content = await applyPatches(pool, "patchNetwork", stored, call, name);
        return networkResponse(name, stored.revision, content);
      },
    },
    async listNetworks(request) {
      const { networks, unreadable } = await catalog.listNetworks();
      const { page, nextPageToken } = pageOf("networks", networks, ({ name }) => [name], request);
      return { networks: page, unreadable, nextPageToken };
    },
    async deleteNetwork({ name, force }, call) {
      await catalog.deleteNetwork(checkName("name", name), force, call);
      return {};
    },
    async *watchNetwork({ name, afterRevision }, { signal }) {
      for await (const step of catalog.watch(topologySeries(checkName("name", name)), afterRevision, signal))
        yield { name, ...step, areaCount: step.summary.areaCount ?? 1 };
    },
    getArea: { encoded: (bytes) => areas.get(decodeRequest(GetAreaRequest, bytes)) },
    watchAreas: (_, call) => areas.watch(call),
    async *getSrGraph(request, call) {
      const name = checkName("network.name", request.network?.name ?? "");
      const stored = await catalog.get(topologySeries(name), request.network?.revision ?? 0);
      const network = reviveNetwork(await pool.run("readNetwork", stored, call, name));
      for await (const row of srGraphRows(network, request, call))
        yield { network: { name, revision: stored.revision }, ...row };
    },
    putDemandSet: {
      async encoded(request, call) {
        // This decodes only the two names.
        const set = setOf(decodeRequest(DeleteDemandSetRequest, request));
        const check = (topologyContent: Uint8Array) =>
          pool.run("checkDemandSet", { request, topologyContent }, call, set.network);
        const revision = await catalog.putDemandSet(set, check, call);
        return encodeResponse(PutDemandSetResponse, { ...set, revision });
      },
    },
    updateDemandSet: {
      encoded: async (bytes, call) => encodeResponse(UpdateDemandSetResponse, await updates.demandSet(bytes, call)),
    },
    getDemandSet: {
      async encoded(bytes, call) {
        const request = decodeRequest(GetDemandSetRequest, bytes);
        const { network, name } = setOf(request);
        const series = demandSeries(network, name);
        const step =
          request.knownRevision > 0 && (await catalog.changesSince(series, request.knownRevision, request.revision));
        if (step) return encodeResponse(GetDemandSetResponse, { network, name, ...step, demands: [], partial: true });
        const stored = await catalog.get(series, request.revision);
        const content = await applyPatches(pool, "patchDemandSet", stored, call, network);
        return demandSetResponse(network, name, stored.revision, content);
      },
    },
    async *watchDemandSet(request, { signal }) {
      const set = setOf(request);
      for await (const step of catalog.watch(demandSeries(set.network, set.name), request.afterRevision, signal))
        yield { ...set, ...step };
    },
    async listDemandSets(request) {
      const demandSets = await catalog.listDemandSets(checkName("network", request.network));
      const { page, nextPageToken } = pageOf("demand sets", demandSets, ({ name }) => [name], request);
      return { demandSets: page, nextPageToken };
    },
    async deleteDemandSet(request, call) {
      const { network, name } = setOf(request);
      await catalog.deleteDemandSet(network, name, call);
      return {};
    },
    exportNetwork: ({ name }) => exportNetwork(repository, checkName("name", name), log),
    importContent: async ({ data }) => ({ key: await repository.putContent(data) }),
    importNetwork: (request, call) => importNetwork(repository, request, call),
  };
}
