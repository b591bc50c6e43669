import { createServiceClient, NetworkVersion, type RevisionRef, RevisionServiceDefinition, type Transport } from "#api";
import { KeyedQueue } from "../keyed-queue.js";
import type { Cache } from "../sized-cache.js";

/** One revision of a stored network, in the form that a service works on. */
export interface LoadedNetwork<Value> {
  readonly version: NetworkVersion;
  readonly value: Value;
}

/** What a loader keeps of one network: the newest revision that it has seen, and then the older ones last asked for. */
export interface HeldRevisions<Value> {
  readonly revisions: readonly LoadedNetwork<Value>[];
  readonly reconnects: number | undefined;
}

export interface NetworkLoaderOptions<Value> {
  /** By network name. */
  readonly cache: Cache<HeldRevisions<Value>>;
  /** `topology` is an encoded srte.v1.Topology. A large one is best decoded on a worker thread. */
  parse(topology: Uint8Array, version: NetworkVersion): Value | Promise<Value>;
  /** Roughly, in bytes. */
  sizeOf(value: Value): number;
  /** No caller can cancel a load, since others may be waiting for it, so it has a limit of its own. The default is 2 min. */
  readonly timeoutMs?: number;
}

/** A worker thread's bus does not count reconnects: the thread is replaced after one. */
type Source = Transport & { readonly reconnects?: number };

/** With an incarnation, the caller vouches that the revision exists, so a copy that is held needs no call. */
export type WantedRevision = RevisionRef & { readonly incarnation?: string | undefined };

const MAX_OLDER_REVISIONS = 4;
const DEFAULT_TIMEOUT_MS = 120_000;

/** How every service gets a stored network. Each revision is fetched and parsed once, however many ask for it. */
export class NetworkLoader<Value> {
  private readonly options: NetworkLoaderOptions<Value>;
  private readonly queue = new KeyedQueue();

  constructor(options: NetworkLoaderOptions<Value>) {
    this.options = options;
  }

  /** Revision 0 means the newest, which reflects every write that was acknowledged before this call. */
  async load(bus: Source, wanted: WantedRevision): Promise<LoadedNetwork<Value>> {
    const findHeld = () => find(this.held(bus, wanted.name), wanted);
    return findHeld() ?? this.queue.run(wanted.name, async () => findHeld() ?? this.fetch(bus, wanted));
  }

  /** For a caller that follows the network: frees what its change has outdated, or everything if it is gone. */
  retain(name: string, newest: NetworkVersion | undefined): void {
    const { cache } = this.options;
    const isCurrent = newest !== undefined && find(cache.get(name)?.revisions ?? [], newest) !== undefined;
    if (!isCurrent) cache.delete(name);
  }

  private held({ reconnects }: Source, name: string): readonly LoadedNetwork<Value>[] {
    const held = this.options.cache.get(name);
    return held && held.reconnects === reconnects ? held.revisions : [];
  }

  private async fetch(bus: Source, { name, revision }: RevisionRef): Promise<LoadedNetwork<Value>> {
    const { cache, parse, sizeOf, timeoutMs = DEFAULT_TIMEOUT_MS } = this.options;
    const { reconnects } = bus;
    const held = this.held(bus, name);
    const response = await createServiceClient(RevisionServiceDefinition, bus).loadRevision(
      { name, revision, held: held.map(({ version }) => version) },
      { timeoutMs },
    );
    const version = response.version ?? NetworkVersion.fromPartial({});
    const unchanged = find(held, version);
    if (unchanged) return unchanged;

    const loaded = { version, value: await parse(response.topology, version) };
    const revisions = withRevision(held, loaded);
    const bytes = revisions.reduce((sum, { value }) => sum + sizeOf(value), 0);
    cache.set(name, { revisions, reconnects }, bytes);
    return loaded;
  }
}

function find<Value>(held: readonly LoadedNetwork<Value>[], wanted: WantedRevision): LoadedNetwork<Value> | undefined {
  return held.find(({ version }) => version.revision === wanted.revision && version.incarnation === wanted.incarnation);
}

/** A newer revision replaces all others, since few callers ask for an old one. */
function withRevision<Value>(
  [newest, ...older]: readonly LoadedNetwork<Value>[],
  loaded: LoadedNetwork<Value>,
): LoadedNetwork<Value>[] {
  const { incarnation, revision } = loaded.version;
  const isOlder = newest?.version.incarnation === incarnation && revision < newest.version.revision;
  return isOlder ? [newest, loaded, ...older.slice(0, MAX_OLDER_REVISIONS - 1)] : [loaded];
}
