import { type AreaLayout, AreaSummary, createServiceClient, SERVICES, type ServiceClient, type Transport } from "#api";
import { buildNetwork } from "#network";
import { fromSummaryMessage, MultiAreaNetwork, RouterAreaIndex, toSummaryMessage } from "#queries/path";
import { type Log, Pacer } from "#runtime";
import { BACKBONE, Backbone, StubArea, type Summary } from "#solvers/areas";
import { type SummaryIndex, type SummaryStore, type SummaryVersion, summaryDigest } from "./summary-store.js";

/** While it works through many areas, a process announces them this often. */
const INDEX_UPDATE_MS = 200;

/** Something made from an area's topology. */
interface Derived {
  readonly input: string;
  readonly revision: number;
}

interface HostedArea extends Derived {
  readonly area: StubArea;
  readonly summary: Summary;
  readonly encoded: Uint8Array;
  readonly digest: string;
}

/** One process's agents for one network. They read the backbone and their own areas, and only summaries of the rest. */
export class Agents {
  layout: AreaLayout;
  index: SummaryIndex = new Map();
  readonly summaries: SummaryStore;
  readonly routerAreas = new RouterAreaIndex();
  /** Areas whose published summary someone could not find. */
  readonly toRepublish = new Set<number>();
  private readonly topology: ServiceClient<typeof SERVICES.topology>;
  private readonly hosts: (area: number) => boolean;
  private readonly log: Log;
  private backbone: (Derived & { readonly tables: Backbone }) | undefined;
  private readonly hosted = new Map<number, HostedArea>();
  private readonly remote = new Map<number, Pick<HostedArea, "input" | "summary" | "digest">>();
  private multiArea: { readonly layout: AreaLayout; readonly multiArea: MultiAreaNetwork } | undefined;

  constructor(layout: AreaLayout, summaries: SummaryStore, bus: Transport, hosts: (area: number) => boolean, log: Log) {
    this.layout = layout;
    this.summaries = summaries;
    this.topology = createServiceClient(SERVICES.topology, bus);
    this.hosts = hosts;
    this.log = log;
  }

  /** Brings everything up to date with the layout and the board. It does no work where nothing has changed. */
  async sync(signal: AbortSignal): Promise<void> {
    const { layout } = this;
    const areas = new Map(layout.areas.map((each) => [each.area, each]));
    const revision = layout.network?.revision ?? 0;
    const isBehind = (derived: Derived | undefined, area: number) =>
      !derived || (derived.input !== areas.get(area)?.digest && derived.revision <= revision);
    for (const known of [this.hosted, this.remote])
      for (const area of known.keys()) if (!areas.has(area)) known.delete(area);
    if (isBehind(this.backbone, BACKBONE)) {
      const { network, ...derived } = await this.read(BACKBONE, signal);
      this.backbone = { ...derived, tables: new Backbone(network) };
      this.multiArea = undefined;
    }

    this.index = await this.summaries.index();
    const versions = new Map<number, SummaryVersion>();
    const updateIndex = async () => {
      if (versions.size > 0) await this.summaries.updateIndex(versions, areas, revision);
      versions.clear();
      return performance.now();
    };
    let indexedAt = performance.now();
    for (const area of areas.keys()) {
      if (area === BACKBONE || !this.hosts(area)) continue;
      const known = this.hosted.get(area);
      const hosted = known && !isBehind(known, area) ? known : await this.summarize(area, signal);
      const published = this.index.get(area);
      const isOutdated =
        !published ||
        (published.revision <= hosted.revision &&
          (published.input !== hosted.input || published.digest !== hosted.digest));
      if (!this.toRepublish.delete(area) && !isOutdated) continue;
      const version = await this.summaries.publish(area, hosted.revision, hosted.encoded);
      versions.set(area, {
        input: hosted.input,
        revision: hosted.revision,
        digest: hosted.digest,
        version,
        bytes: hosted.encoded.length,
      });
      if (performance.now() - indexedAt > INDEX_UPDATE_MS) indexedAt = await updateIndex();
    }
    await updateIndex();
    for (const [area, published] of this.index)
      if (areas.has(area) && !this.hosts(area)) await this.load(area, published);
  }

  /** The areas that have no summary for the layout's revision, and the backbone if that is not at it. */
  lagging(): number[] {
    const inputOf = (area: number) => (area === BACKBONE ? this.backbone : this.held(area))?.input;
    return this.layout.areas.filter(({ area, digest }) => inputOf(area) !== digest).map(({ area }) => area);
  }

  hasSeen(area: number): boolean {
    return this.held(area) !== undefined;
  }

  /** Of the layout's revision alone. Undefined while the backbone lags. */
  currentNetwork(): MultiAreaNetwork | undefined {
    const { layout, routerAreas } = this;
    if (this.multiArea?.layout === layout) return this.multiArea.multiArea;
    const lagging = new Set(this.lagging());
    if (!this.backbone || lagging.has(BACKBONE)) return undefined;
    const current = layout.areas.filter(({ area }) => !lagging.has(area));
    const multiArea = new MultiAreaNetwork({
      backbone: this.backbone.tables,
      summaries: current.flatMap(({ area }) => this.held(area)?.summary ?? []),
      routerAreas,
      localAreas: new Map(Array.from(this.hosted, ([number, { area }]) => [number, area])),
      unavailable: new Map(
        layout.areas.filter(({ area }) => lagging.has(area)).map(({ area, borders }) => [area, borders]),
      ),
    });
    this.multiArea = { layout, multiArea };
    return multiArea;
  }

  private held(area: number) {
    return this.hosted.get(area) ?? this.remote.get(area);
  }

  private async read(area: number, signal: AbortSignal) {
    const { topology, borders, digest, revision } = await this.topology.getArea(
      { network: this.layout.network?.name, area },
      { signal },
    );
    const network = buildNetwork(topology ?? { nodes: [], links: [] });
    this.log.debug({ network: this.layout.network?.name, area, revision }, "read an area's links");
    return {
      network,
      input: digest,
      revision,
      borders: borders.map((name) => network.nodes.require("borders", "node", name)),
    };
  }

  private async summarize(number: number, signal: AbortSignal): Promise<HostedArea> {
    const { network, borders, ...derived } = await this.read(number, signal);
    const area = new StubArea(number, network, borders);
    const { result: summary } = await new Pacer({ signal }).run(area.summarize());
    const encoded = AreaSummary.encode(toSummaryMessage(summary)).finish();
    const hosted = { ...derived, area, summary, encoded, digest: summaryDigest(encoded) };
    this.hosted.set(number, hosted);
    this.indexRouters(summary);
    return hosted;
  }

  private async load(area: number, { input, digest }: SummaryVersion): Promise<void> {
    const known = this.remote.get(area);
    if (known?.input === input && known.digest === digest) return;
    const encoded = known?.digest === digest ? undefined : await this.summaries.summary(area, digest);
    const summary = encoded
      ? fromSummaryMessage(area, AreaSummary.decode(encoded))
      : known?.digest === digest && known.summary;
    if (!summary) return;
    this.remote.set(area, { input, digest, summary });
    this.indexRouters(summary);
  }

  private indexRouters(summary: Summary): void {
    this.routerAreas.add(summary);
    this.multiArea = undefined;
  }
}
