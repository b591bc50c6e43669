import { type AreaLayout, type Call, createServiceClient, SERVICES } from "#api";
import { quote, SrteError } from "#network";
import { Broadcast, followForever, readNewestVersion } from "#runtime";
import { HostedNetwork, type HostOptions } from "./hosted-network.js";
import { deleteOrphanedSummaries } from "./summary-store.js";

/** Cutting 100,000 nodes into areas takes some seconds. */
const MAX_WAIT_MS = 120_000;
const POLL_MS = 250;

/** Every stored network that has areas. */
export class HostedNetworks {
  private readonly options: HostOptions;
  private readonly hosted = new Map<string, HostedNetwork>();
  private readonly updated = new Broadcast();
  private readonly closing = new AbortController();
  private readonly following: Promise<void>;
  private hasDeletedOrphans = false;
  private reconnects = 0;

  constructor(options: HostOptions) {
    const { signal } = this.closing;
    this.options = options;
    const topology = createServiceClient(SERVICES.topology, options.bus);
    const open = () => topology.watchAreas({}, { signal });
    this.following = followForever("the areas", open, ({ networks }) => this.update(networks), signal, options.log);
  }

  get(name: string): HostedNetwork | undefined {
    return this.hosted.get(name);
  }

  /** Waits until this process has heard of the revision. With 0, that is the newest at the time of the call. */
  async at(name: string, minRevision: number, call: Call): Promise<HostedNetwork> {
    const wanted = minRevision || (await this.newestWithAreas(name, call));
    for (const startedAt = performance.now(); performance.now() - startedAt < MAX_WAIT_MS; ) {
      const hosted = this.hosted.get(name);
      if (hosted && hosted.revision >= wanted) return hosted;
      await this.updated.wait(call, POLL_MS);
      if (!this.hosted.has(name)) await this.newestWithAreas(name, call);
    }
    throw new SrteError("UNAVAILABLE", `the area service has not heard of revision ${wanted} of ${quote(name)}`);
  }

  async close(): Promise<void> {
    this.closing.abort();
    for (const hosted of this.hosted.values()) hosted.stop();
    await Promise.all([this.following, ...Array.from(this.hosted.values(), ({ stopped }) => stopped)]);
  }

  private async newestWithAreas(name: string, call: Call): Promise<number> {
    const { revision, areaCount } = await readNewestVersion(this.options.bus, name, call);
    if (areaCount > 1) return revision;
    throw new SrteError("FAILED_PRECONDITION", `the network ${quote(name)} has no areas`);
  }

  private async update(layouts: readonly AreaLayout[]): Promise<void> {
    const present = new Map(layouts.map((layout) => [layout.network?.name ?? "", layout]));
    // After an outage the store may be another, whose revisions have the same numbers.
    const hasReconnected = this.reconnects !== this.options.bus.reconnects;
    this.reconnects = this.options.bus.reconnects;
    const gone = [...this.hosted].filter(
      ([name, { agents }]) => hasReconnected || present.get(name)?.incarnation !== agents.layout.incarnation,
    );
    for (const [name, hosted] of gone) {
      this.hosted.delete(name);
      hosted.stop();
    }
    for (const [name, layout] of present) {
      const hosted = this.hosted.get(name) ?? new HostedNetwork(layout, this.options);
      this.hosted.set(name, hosted);
      hosted.update(layout);
    }
    this.updated.notify();
    if (this.hasDeletedOrphans && gone.length === 0) return;
    await Promise.all(gone.map(([, { stopped }]) => stopped));
    const kept = new Set(Array.from(this.hosted.values(), ({ agents }) => agents.summaries.id));
    await deleteOrphanedSummaries(this.options.store, (id) => kept.has(id));
    this.hasDeletedOrphans = true;
  }
}
