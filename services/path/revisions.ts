import {
  type Call,
  createServiceClient,
  type RevisionRef,
  SERVICES,
  type ServiceClient,
  type Transport,
  type WatchNetworkResponse,
} from "#api";
import { FieldError, quote, SrteError } from "#network";
import { Wakeup } from "#runtime";

interface Followed {
  /** Undefined until the topology service has answered. */
  newest: WatchNetworkResponse | undefined;
  readonly listeners: Set<Wakeup>;
}

/** Knows the newest revision of each network that was asked for, without a call for each query. */
export class Revisions {
  private readonly topology: ServiceClient<typeof SERVICES.topology>;
  private readonly onChange: (name: string, newest: number) => void;
  private readonly followed = new Map<string, Followed>();
  private readonly closing = new AbortController();

  /** `onChange` gets Infinity for a network that is gone, or that can no longer be followed. */
  constructor(bus: Transport, onChange: (name: string, newest: number) => void) {
    this.topology = createServiceClient(SERVICES.topology, bus);
    this.onChange = onChange;
  }

  /** The revision to answer from. Area agents have only the newest. */
  async resolve(
    { name, revision }: RevisionRef,
    minRevision: number,
    call: Call,
  ): Promise<{ revision: number; hasAgents: boolean }> {
    if (revision > 0 && revision < minRevision) {
      throw new FieldError("minRevision", `${minRevision} is above the revision asked for, ${revision}`);
    }
    let newest = this.followed.get(name)?.newest ?? (await this.first(name, call));
    // The notice of a write can be slower than its writer, so ask.
    if (newest.revision < Math.max(revision, minRevision)) newest = await this.ask(name, call);
    if (newest.revision < minRevision) {
      const problem = `the network ${quote(name)} has no revision ${minRevision} yet; its newest is ${newest.revision}`;
      throw new SrteError("NOT_FOUND", problem);
    }
    const chosen = revision || newest.revision;
    return { revision: chosen, hasAgents: chosen === newest.revision && newest.areaCount > 1 };
  }

  /** Yields the newest revision now, and again after it changes. */
  async *watch(name: string, { signal }: Call): AsyncIterable<WatchNetworkResponse> {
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
  }

  private async first(name: string, call: Call): Promise<WatchNetworkResponse> {
    for await (const newest of this.watch(name, call)) return newest;
    throw watchEnded();
  }

  private async ask(name: string, { signal }: Call): Promise<WatchNetworkResponse> {
    for await (const newest of this.topology.watchNetwork({ name }, { signal })) return newest;
    throw watchEnded();
  }

  private follow(name: string): Followed {
    const followed: Followed = { newest: undefined, listeners: new Set() };
    const listen = async (): Promise<never> => {
      const signal = AbortSignal.any([this.closing.signal]);
      for await (const newest of this.topology.watchNetwork({ name }, { signal })) {
        const { revision } = newest;
        // Numbers fall back only if the network was deleted and imported, and may then mean other contents.
        this.onChange(name, revision > (followed.newest?.revision ?? 0) ? revision : Infinity);
        followed.newest = newest;
        for (const listener of followed.listeners) listener.notify();
      }
      throw watchEnded();
    };
    this.followed.set(name, followed);
    listen().catch((caught) => {
      const error = SrteError.within("network", caught);
      this.followed.delete(name);
      this.onChange(name, Infinity);
      for (const listener of followed.listeners) listener.fail(error);
    });
    return followed;
  }
}

function watchEnded(): SrteError {
  return new SrteError("UNAVAILABLE", "the topology service stopped reporting changes");
}
