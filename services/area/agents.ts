import {
  type AreaLayout,
  AreaSummary,
  type AreaVersion,
  createServiceClient,
  SERVICES,
  type ServiceClient,
  type Transport,
} from "#api";
import { BACKBONE, buildNetwork } from "#network";
import { fromSummaryMessage, MultiAreaNetwork, RouterAreaIndex, toSummaryMessage } from "#queries/path";
import { type Log, Pacer } from "#runtime";
import { Backbone, StubArea, type Summary } from "#solvers/areas";
import { type SummaryIndex, type SummaryStore, type SummaryVersion, summaryDigest } from "./summary-store.js";

/** While it publishes many areas, a process updates the index this often. */
const INDEX_UPDATE_MS = 200;

/** Something computed from an area's topology. */
interface Derived {
  /** The digest of that topology. */
  readonly input: string;
  readonly revision: number;
}

/** The revision that one pass of `sync` works towards. */
interface SyncTarget {
  readonly areas: ReadonlyMap<number, AreaVersion>;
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

  readonly summaries: SummaryStore;
  readonly routerAreas = new RouterAreaIndex();
  /** Areas to publish again, because another process could not find their summary. */
  readonly toRepublish = new Set<number>();
  private readonly topology: ServiceClient<typeof SERVICES.topology>;
  private readonly hosts: (area: number) => boolean;
  private readonly log: Log;
  private backbone: (Derived & { readonly tables: Backbone }) | undefined;
  private readonly hosted = new Map<number, HostedArea>();
  private readonly remote = new Map<number, Pick<HostedArea, "input" | "summary" | "digest">>();
  private cached: { readonly layout: AreaLayout; readonly multiArea: MultiAreaNetwork } | undefined;

  constructor(layout: AreaLayout, summaries: SummaryStore, bus: Transport, hosts: (area: number) => boolean, log: Log) {
    this.layout = layout;
    this.summaries = summaries;
    this.topology = createServiceClient(SERVICES.topology, bus);
    this.hosts = hosts;
    this.log = log;
  }

  /** Brings everything up to date with the layout and the summary store. It does no work where nothing has changed. */
  async sync(signal: AbortSignal): Promise<void> {
    const target = syncTargetOf(this.layout);
    const { areas } = target;
    for (const known of [this.hosted, this.remote]) {
      for (const area of known.keys()) if (!areas.has(area)) known.delete(area);
    }
    if (isBehind(this.backbone, BACKBONE, target)) {
      const { network, input, revision } = await this.read(BACKBONE, signal);
      this.backbone = { input, revision, tables: new Backbone(network) };
      this.cached = undefined;
    }

    const index = await this.summaries.index();
    await this.publishHostedAreas(target, index, signal);
    for (const [area, published] of index) {
      if (areas.has(area) && !this.hosts(area)) await this.load(area, published);
    }
  }

  /** The areas that have no summary for the layout's revision, and the backbone if that is not at it. */
  lagging(): number[] {
    const inputOf = (area: number) => (area === BACKBONE ? this.backbone : this.held(area))?.input;
    return this.layout.areas.filter(({ area, digest }) => inputOf(area) !== digest).map(({ area }) => area);
  }

  hasSeen(area: number): boolean {
    return this.held(area) !== undefined;
  }

  /** The network at the layout's revision, without the areas that lag. Undefined while the backbone lags. */
  currentNetwork(): MultiAreaNetwork | undefined {
    const { layout, routerAreas } = this;
    if (this.cached?.layout === layout) return this.cached.multiArea;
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
    this.cached = { layout, multiArea };
    return multiArea;
  }

  private async publishHostedAreas(target: SyncTarget, index: SummaryIndex, signal: AbortSignal): Promise<void> {
    const unindexed = new Map<number, SummaryVersion>();
    const updateIndex = async () => {
      if (unindexed.size > 0) await this.summaries.updateIndex(unindexed, target.areas, target.revision);
      unindexed.clear();
    };
    let indexedAt = performance.now();
    for (const area of target.areas.keys()) {
      if (area === BACKBONE || !this.hosts(area)) continue;
      const known = this.hosted.get(area);
      const hosted = known && !isBehind(known, area, target) ? known : await this.summarize(area, signal);
      const mustPublish = this.toRepublish.has(area) || supersedes(hosted, index.get(area));
      if (!mustPublish) continue;
      this.toRepublish.delete(area);
      const { input, revision, digest, encoded } = hosted;
      const version = await this.summaries.publish(area, revision, encoded);
      unindexed.set(area, { input, revision, digest, version, bytes: encoded.length });
      if (performance.now() - indexedAt <= INDEX_UPDATE_MS) continue;
      await updateIndex();
      indexedAt = performance.now();
    }
    await updateIndex();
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
    const summary = known?.digest === digest ? known.summary : await this.fetchSummary(area, digest);
    if (!summary) return;
    this.remote.set(area, { input, digest, summary });
    this.indexRouters(summary);
  }

  private async fetchSummary(area: number, digest: string): Promise<Summary | undefined> {
    const encoded = await this.summaries.summary(area, digest);
    return encoded && fromSummaryMessage(area, AreaSummary.decode(encoded));
  }

  private indexRouters(summary: Summary): void {
    this.routerAreas.add(summary);
    this.cached = undefined;
  }
}

function syncTargetOf({ areas, network }: AreaLayout): SyncTarget {
  return { areas: new Map(areas.map((each) => [each.area, each])), revision: network?.revision ?? 0 };
}

/** What was read at a later revision than the target's is not behind, even though its digest differs. */
function isBehind(derived: Derived | undefined, area: number, { areas, revision }: SyncTarget): boolean {
  return !derived || (derived.input !== areas.get(area)?.digest && derived.revision <= revision);
}

/** Whether a hosted area's summary should replace the published one. */
function supersedes(hosted: HostedArea, published: SummaryVersion | undefined): boolean {
  if (!published) return true;
  return (
    published.revision <= hosted.revision && (published.input !== hosted.input || published.digest !== hosted.digest)
  );
}
