import { type AreaLayout, AreaSummary, createServiceClient, SERVICES, type ServiceClient, type Transport } from "#api";
import { buildNetwork } from "#network";
import { AreaScene, Directory, fromSummaryMessage, toSummaryMessage } from "#queries/path";
import { type Log, Pacer } from "#runtime";
import { BACKBONE, Backbone, StubArea, type Summary } from "#solvers/areas";
import { type Board, type Index, type Notice, summaryDigest } from "./summary-store.js";

/** While it works through many areas, a process announces them this often. */
const ANNOUNCE_MS = 200;

/** Something made from an area's topology. */
interface Made {
  readonly input: string;
  readonly revision: number;
}

interface Own extends Made {
  readonly area: StubArea;
  readonly summary: Summary;
  readonly encoded: Uint8Array;
  readonly digest: string;
}

/** One process's agents for one network. They read the backbone and their own areas, and only summaries of the rest. */
export class Agents {
  layout: AreaLayout;
  index: Index = new Map();
  readonly board: Board;
  readonly directory = new Directory();
  /** Areas whose published summary someone could not find. */
  readonly doubted = new Set<number>();
  private readonly topology: ServiceClient<typeof SERVICES.topology>;
  private readonly hosts: (area: number) => boolean;
  private readonly log: Log;
  private backbone: (Made & { readonly tables: Backbone }) | undefined;
  private readonly own = new Map<number, Own>();
  private readonly foreign = new Map<number, Pick<Own, "input" | "summary" | "digest">>();
  private scene: { readonly layout: AreaLayout; readonly scene: AreaScene } | undefined;

  constructor(layout: AreaLayout, board: Board, bus: Transport, hosts: (area: number) => boolean, log: Log) {
    this.layout = layout;
    this.board = board;
    this.topology = createServiceClient(SERVICES.topology, bus);
    this.hosts = hosts;
    this.log = log;
  }

  /** Brings everything up to date with the layout and the board. It does no work where nothing has changed. */
  async sync(signal: AbortSignal): Promise<void> {
    const { layout } = this;
    const areas = new Map(layout.areas.map((each) => [each.area, each]));
    const revision = layout.network?.revision ?? 0;
    const isBehind = (made: Made | undefined, area: number) =>
      !made || (made.input !== areas.get(area)?.digest && made.revision <= revision);
    for (const known of [this.own, this.foreign])
      for (const area of known.keys()) if (!areas.has(area)) known.delete(area);
    if (isBehind(this.backbone, BACKBONE)) {
      const { network, ...made } = await this.read(BACKBONE, signal);
      this.backbone = { ...made, tables: new Backbone(network) };
      this.scene = undefined;
    }

    this.index = await this.board.index();
    const notices = new Map<number, Notice>();
    const announce = async () => {
      if (notices.size > 0) await this.board.announce(notices, areas, revision);
      notices.clear();
      return performance.now();
    };
    let announcedAt = performance.now();
    for (const area of areas.keys()) {
      if (area === BACKBONE || !this.hosts(area)) continue;
      const known = this.own.get(area);
      const own = known && !isBehind(known, area) ? known : await this.summarize(area, signal);
      const notice = this.index.get(area);
      const isNews =
        !notice || (notice.revision <= own.revision && (notice.input !== own.input || notice.digest !== own.digest));
      if (!this.doubted.delete(area) && !isNews) continue;
      const version = await this.board.publish(area, own.revision, own.encoded);
      notices.set(area, {
        input: own.input,
        revision: own.revision,
        digest: own.digest,
        version,
        bytes: own.encoded.length,
      });
      if (performance.now() - announcedAt > ANNOUNCE_MS) announcedAt = await announce();
    }
    await announce();
    for (const [area, notice] of this.index) if (areas.has(area) && !this.hosts(area)) await this.load(area, notice);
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
  currentScene(): AreaScene | undefined {
    const { layout, directory } = this;
    if (this.scene?.layout === layout) return this.scene.scene;
    const lagging = new Set(this.lagging());
    if (!this.backbone || lagging.has(BACKBONE)) return undefined;
    const current = layout.areas.filter(({ area }) => !lagging.has(area));
    const scene = new AreaScene({
      backbone: this.backbone.tables,
      summaries: current.flatMap(({ area }) => this.held(area)?.summary ?? []),
      directory,
      homes: new Map(Array.from(this.own, ([number, { area }]) => [number, area])),
      unavailable: new Map(
        layout.areas.filter(({ area }) => lagging.has(area)).map(({ area, borders }) => [area, borders]),
      ),
    });
    this.scene = { layout, scene };
    return scene;
  }

  private held(area: number) {
    return this.own.get(area) ?? this.foreign.get(area);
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

  private async summarize(number: number, signal: AbortSignal): Promise<Own> {
    const { network, borders, ...made } = await this.read(number, signal);
    const area = new StubArea(number, network, borders);
    const { result: summary } = await new Pacer({ signal }).run(area.summarize());
    const encoded = AreaSummary.encode(toSummaryMessage(summary)).finish();
    const own = { ...made, area, summary, encoded, digest: summaryDigest(encoded) };
    this.own.set(number, own);
    this.learn(summary);
    return own;
  }

  private async load(area: number, { input, digest }: Notice): Promise<void> {
    const known = this.foreign.get(area);
    if (known?.input === input && known.digest === digest) return;
    const encoded = known?.digest === digest ? undefined : await this.board.summary(area, digest);
    const summary = encoded
      ? fromSummaryMessage(area, AreaSummary.decode(encoded))
      : known?.digest === digest && known.summary;
    if (!summary) return;
    this.foreign.set(area, { input, digest, summary });
    this.learn(summary);
  }

  private learn(summary: Summary): void {
    this.directory.add(summary);
    this.scene = undefined;
  }
}
