import { AreaState, type AreaStatus, AreaSummary, type AreaVersion, pageOf, SERVICES } from "#api";
import { BACKBONE, quote, SrteError } from "#network";
import { type Bus, defineService, type Log, type Service, type Store } from "#runtime";
import { findAreaPaths } from "./find-paths.js";
import type { HostedNetwork } from "./hosted-network.js";
import { HostedNetworks } from "./hosted-networks.js";
import type { SummaryIndex } from "./summary-store.js";

export interface AreaOptions {
  readonly bus: Bus;
  readonly store: Store;
  readonly log: Log;
  /** The areas whose agents run here, in every network. The default is all. */
  readonly areas?: readonly number[] | undefined;
}

export function createAreaService({ bus, store, log, areas }: AreaOptions): Service & { retire(): Promise<void> } {
  const chosen = areas && new Set(areas);
  const options = { bus, store, log, hosts: (area: number) => chosen?.has(area) ?? true };
  const networks = new HostedNetworks(options);
  const service = defineService(SERVICES.area, {
    async listAreas(request, call) {
      const hosted = await networks.at(request.network, 0, call);
      const { layout, summaries } = hosted.agents;
      const index = await summaries.index();
      const stubs = layout.areas.filter(({ area }) => area !== BACKBONE);
      const { page, nextPageToken } = pageOf("areas", stubs, ({ area }) => [area], request);
      const areas = await Promise.all(page.map((each) => statusOf(hosted, index, each)));
      return { network: layout.network, areas, nextPageToken };
    },
    async getSummary({ network, area }, call) {
      const hosted = await networks.at(network, 0, call);
      const { layout, summaries } = hosted.agents;
      const found = layout.areas.find((each) => each.area === area && area !== BACKBONE);
      if (!found) throw new SrteError("NOT_FOUND", `the network ${quote(network)} has no stub area ${area}`);
      await hosted.waitForAreas(found.borders, call);
      const index = await summaries.index();
      const encoded = await summaries.summary(area, index.get(area)?.digest ?? "");
      if (!encoded) throw new SrteError("UNAVAILABLE", `area ${area} has published no summary; is its agent running?`);
      return { status: await statusOf(hosted, index, found), summary: AreaSummary.decode(encoded) };
    },
    async *findAreaPaths(request, call) {
      for await (const part of findAreaPaths(networks, options, request, call)) yield { part };
    },
    async checkAgent({ network, area }) {
      if (!options.hosts(area)) throw new SrteError("NOT_FOUND", `this process has no agent for area ${area}`);
      networks.get(network)?.republish(area);
      return {};
    },
  });
  return { ...service, shards: areas?.map(String) ?? "all", retire: () => networks.close() };
}

async function statusOf(
  hosted: HostedNetwork,
  index: SummaryIndex,
  { area, digest, borders }: AreaVersion,
): Promise<AreaStatus> {
  const { input, version = 0, revision = 0, bytes = 0 } = index.get(area) ?? {};
  const published = input === digest ? AreaState.AREA_STATE_CURRENT : AreaState.AREA_STATE_STALE;
  const state = input === undefined ? AreaState.AREA_STATE_MISSING : published;
  return { area, state, hasAgent: await hosted.hasAgent(area), version, revision, summaryBytes: bytes, borders };
}
