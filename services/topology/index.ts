import {
  decodeRequest,
  encodeResponse,
  GetDemandSetRequest,
  GetNetworkRequest,
  PutDemandSetResponse,
  PutNetworkResponse,
  SERVICES,
} from "#api";
import { reviveNetwork } from "#network";
import {
  type Bus,
  builtFile,
  defineService,
  type Handlers,
  type Log,
  type Service,
  type Store,
  WorkerPool,
} from "#runtime";
import { Catalog } from "./catalog.js";
import { demandSetResponse, networkResponse } from "./content.js";
import { checkDemandSetName, checkName } from "./names.js";
import { Repository } from "./repository.js";
import { srGraphRows } from "./sr-graph.js";
import type { topologyTasks } from "./tasks.js";

export interface TopologyOptions {
  readonly bus: Bus;
  readonly store: Store;
  readonly log: Log;
}

export function createTopologyService({ bus, store, log }: TopologyOptions): Service {
  const repository = new Repository(store);
  const pool = new WorkerPool<typeof topologyTasks>({
    name: "topology service",
    file: builtFile("services/topology/worker.js"),
    bus,
    // The second keeps small puts moving while a large one is checked.
    threads: 2,
    retireAfterBytes: 2 ** 20,
  });
  const swept = repository.sweep().then(
    (count) => count > 0 && log.info({ count }, "deleted the content of interrupted writes"),
    (err) => log.error({ err }, "could not check the store for interrupted writes"),
  );
  return defineService(SERVICES.topology, handlers(new Catalog(repository), pool), async () => {
    await Promise.all([swept, pool.close()]);
  });
}

function handlers(catalog: Catalog, pool: WorkerPool<typeof topologyTasks>): Handlers<typeof SERVICES.topology> {
  return {
    putNetwork: {
      async encoded(request, call) {
        const checked = await pool.run("checkNetwork", request, call);
        return encodeResponse(PutNetworkResponse, { name: checked.name, revision: await catalog.putNetwork(checked) });
      },
    },
    getNetwork: {
      async encoded(bytes) {
        const request = decodeRequest(GetNetworkRequest, bytes);
        const { revision, content } = await catalog.getNetwork(checkName("name", request.name), request.revision);
        return networkResponse(request.name, revision, content);
      },
    },
    async listNetworks() {
      return { networks: await catalog.listNetworks() };
    },
    async deleteNetwork({ name }) {
      await catalog.deleteNetwork(checkName("name", name));
      return {};
    },
    watchNetwork: ({ name }, { signal }) => catalog.watchNetwork(checkName("name", name), signal),
    async *getSrGraph(request, call) {
      const name = checkName("network.name", request.network?.name ?? "");
      const { revision, content } = await catalog.getNetwork(name, request.network?.revision ?? 0);
      const network = reviveNetwork(await pool.run("readNetwork", content, call));
      for await (const row of srGraphRows(network, request, call)) yield { network: { name, revision }, ...row };
    },
    putDemandSet: {
      async encoded(request, call) {
        const checked = await pool.run("checkDemandSet", request, call);
        const revision = await catalog.putDemandSet(checked);
        return encodeResponse(PutDemandSetResponse, { network: checked.network, name: checked.name, revision });
      },
    },
    getDemandSet: {
      async encoded(bytes) {
        const request = decodeRequest(GetDemandSetRequest, bytes);
        const network = checkName("network", request.network);
        const name = checkDemandSetName("name", request.name);
        const { revision, content } = await catalog.getDemandSet(network, name, request.revision);
        return demandSetResponse(network, name, revision, content);
      },
    },
    async listDemandSets({ network }) {
      return { demandSets: await catalog.listDemandSets(checkName("network", network)) };
    },
    async deleteDemandSet({ network, name }) {
      await catalog.deleteDemandSet(checkName("network", network), checkDemandSetName("name", name));
      return {};
    },
  };
}
