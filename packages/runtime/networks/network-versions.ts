import { type Call, createServiceClient, NetworkVersion, RevisionServiceDefinition, type Transport } from "#api";
import { noSuchNetwork, SrteError } from "#network";
import { Wakeup } from "../wakeup.js";
import { PauseDetector } from "./pause-detector.js";

/** After this process has paused, its watches may have been dropped. The bus reports that within this time. */
const DISTRUST_AFTER_PAUSE_MS = 10_000;

/** Reflects every write that was acknowledged before the call. */
export async function readNewestVersion(bus: Transport, name: string, { signal }: Call): Promise<NetworkVersion> {
  const { version } = await createServiceClient(RevisionServiceDefinition, bus).getVersion({ name }, { signal });
  return version ?? NetworkVersion.fromPartial({});
}

/** The newest version, now and after it changes. It is undefined while there is no such network. */
export async function* watchNewestVersion(
  bus: Transport,
  name: string,
  signal: AbortSignal,
): AsyncIterable<NetworkVersion | undefined> {
  const responses = createServiceClient(RevisionServiceDefinition, bus).watchVersion({ name }, { signal });
  for await (const { version } of responses) yield version;
}

interface Followed {
  /** Undefined until the topology service has answered. */
  newest: NetworkVersion | undefined;
  readonly listeners: Set<Wakeup>;
}

/** `newest` is undefined for a network that is gone, or that can no longer be followed. */
type OnChange = (name: string, newest: NetworkVersion | undefined) => void;

/** Follows each network that was asked for, so that a query needs no call to learn the newest revision. */
export class FollowedVersions {
  private readonly bus: Transport;
  private readonly onChange: OnChange;
  private readonly followed = new Map<string, Followed>();
  private readonly pauses = new PauseDetector();
  private readonly closing = new AbortController();

  constructor(bus: Transport, onChange: OnChange) {
    this.bus = bus;
    this.onChange = onChange;
  }

  /** The notice of a write can be slower than its writer, so a version below `atLeast` is checked with a call. */
  async newest(name: string, atLeast: number, call: Call): Promise<NetworkVersion> {
    const known = this.followed.get(name)?.newest ?? (await this.first(name, call));
    const mayBeStale = known.revision < atLeast || this.pauses.msSincePause() < DISTRUST_AFTER_PAUSE_MS;
    return mayBeStale ? readNewestVersion(this.bus, name, call) : known;
  }

  /** Yields the newest version now, and again after it changes. Ends with NOT_FOUND once the network is deleted. */
  async *watch(name: string, { signal }: Call): AsyncIterable<NetworkVersion> {
    const followed = this.followed.get(name) ?? this.follow(name);
    const wakeup = new Wakeup();
    followed.listeners.add(wakeup);
    try {
      for (;;) {
        if (followed.newest) yield followed.newest;
        await wakeup.wait(signal);
      }
    } finally {
      followed.listeners.delete(wakeup);
    }
  }

  close(): void {
    this.closing.abort();
    this.pauses.close();
  }

  private async first(name: string, call: Call): Promise<NetworkVersion> {
    for await (const newest of this.watch(name, call)) return newest;
    throw watchEnded();
  }

  private follow(name: string): Followed {
    const followed: Followed = { newest: undefined, listeners: new Set() };
    this.followed.set(name, followed);
    this.listen(name, followed).catch((error) => {
      this.followed.delete(name);
      this.onChange(name, undefined);
      for (const listener of followed.listeners) listener.fail(error);
    });
    return followed;
  }

  private async listen(name: string, followed: Followed): Promise<never> {
    // A signal of its own for each network, since Node warns of a leak when one signal has many listeners.
    const signal = AbortSignal.any([this.closing.signal]);
    for await (const newest of watchNewestVersion(this.bus, name, signal)) {
      if (!newest) throw noSuchNetwork(name);
      this.onChange(name, newest);
      followed.newest = newest;
      for (const listener of followed.listeners) listener.notify();
    }
    throw watchEnded();
  }
}

function watchEnded(): SrteError {
  return new SrteError("UNAVAILABLE", "the topology service stopped reporting changes");
}
