import { randomUUID } from "node:crypto";
import { nanos, type ObjectStore } from "nats";
import { SrteError } from "#network";
import type { Nats } from "./connection.js";

/** A read whose server went away would otherwise wait for ever. */
const READ_TIMEOUT_MS = 20_000;

/** Values over the message limit, in an object store. A name is used once, and starts with the time of its write. */
export class Objects {
  private readonly nats: Nats;
  private readonly bucket: string;
  private readonly store: ObjectStore;

  /** With `lifetimeMs`, NATS itself deletes what a dead process left. */
  static async open(nats: Nats, name: string, lifetimeMs = 0): Promise<Objects> {
    const bucket = `${nats.prefix}-${name}`;
    const options = { replicas: nats.replicas, ttl: nanos(lifetimeMs) };
    const store = await nats.patiently(`open ${bucket}`, async () => {
      const opened = await nats.jetStream.views.os(bucket, options);
      // Direct reads may be answered by a replica that lags.
      const { config } = await nats.manager.streams.info(`OBJ_${bucket}`);
      if (config.allow_direct) await nats.manager.streams.update(config.name, { ...config, allow_direct: false });
      return opened;
    });
    return new Objects(nats, bucket, store);
  }

  private constructor(nats: Nats, bucket: string, store: ObjectStore) {
    this.nats = nats;
    this.bucket = bucket;
    this.store = store;
  }

  put(value: Uint8Array): Promise<string> {
    return this.nats.patiently("store a large value", async () => {
      const name = `${Date.now()}-${randomUUID()}`;
      const options = { max_chunk_size: Math.min(512 * 1024, this.nats.maxPayloadBytes) };
      await this.store.putBlob({ name, options }, value);
      return name;
    });
  }

  async get(name: string): Promise<Uint8Array | undefined> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(
        reject,
        READ_TIMEOUT_MS,
        new SrteError("UNAVAILABLE", "reading a large value from NATS timed out"),
      );
    });
    const read = this.nats.patiently("read a large value", () => this.store.getBlob(name));
    return (await Promise.race([read, late]).finally(() => clearTimeout(timer))) ?? undefined;
  }

  /** Never fails: what it misses expires or is swept. */
  async delete(name: string): Promise<void> {
    try {
      await this.store.delete(name);
      const filter = `$O.${this.bucket}.M.${Buffer.from(name).toString("base64").replace(/\+/g, "-").replace(/\//g, "_")}`;
      await this.nats.manager.streams.purge(`OBJ_${this.bucket}`, { filter });
    } catch (caught) {
      this.nats.log.debug({ name, reason: `${caught}` }, "left a large value on NATS");
    }
  }

  async namesOlderThan(ageMs: number): Promise<string[]> {
    const { state } = await this.nats.manager.streams.info(`OBJ_${this.bucket}`, {
      subjects_filter: `$O.${this.bucket}.M.>`,
    });
    const names = Object.keys(state.subjects ?? {}).map(
      (subject) => `${Buffer.from(subject.split(".")[3], "base64url")}`,
    );
    return names.filter((name) => Date.now() - Number.parseInt(name, 10) > ageMs);
  }
}
