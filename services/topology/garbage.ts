import { ageMs, type ContentStore } from "./content-store.js";
import type { ExportPins } from "./export-pins.js";

/** Deletes the content that no record names any more. */
export class GarbageCollector {
  private readonly contents: ContentStore;
  private readonly pins: ExportPins;
  /** By network: what was dropped during an export. */
  private readonly deferred = new Map<string, string[]>();

  constructor(contents: ContentStore, pins: ExportPins) {
    this.contents = contents;
    this.pins = pins;
  }

  /** For content that a committed write has dropped. Never fails. */
  async collect(network: string, keys: readonly string[]): Promise<void> {
    if (keys.length === 0) return;
    const isPinned = await this.pins.isPinned(network).catch(() => true);
    if (isPinned) this.deferred.set(network, [...(this.deferred.get(network) ?? []), ...keys]);
    else await this.contents.discard(keys);
  }

  /** For a network that is deleted. Its room is wanted now, so an export of it fails. */
  async collectAll(network: string, keys: readonly string[]): Promise<void> {
    await this.contents.discard([...keys, ...this.takeDeferred(network)]);
  }

  async retryDeferred(): Promise<void> {
    for (const network of [...this.deferred.keys()]) await this.collect(network, this.takeDeferred(network));
  }

  /** Deletes those of the unused contents that are older than this, and returns how many that was. */
  async sweep(unused: readonly string[], olderThanMs: number): Promise<number> {
    const abandoned = unused.filter((key) => ageMs(key) > olderThanMs);
    if (abandoned.length === 0 || (await this.pins.live()).length > 0) return 0;
    await this.contents.discard(abandoned);
    return abandoned.length;
  }

  private takeDeferred(network: string): string[] {
    const keys = this.deferred.get(network) ?? [];
    this.deferred.delete(network);
    return keys;
  }
}
