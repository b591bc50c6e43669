import { type Call, createServiceClient, type RevisionRef, SERVICES, type ServiceClient, type Transport } from "#api";
import { quote, SrteError } from "#network";
import { Wakeup } from "#runtime";

interface Followed {
  /** Zero until the topology service has answered. */
  newest: number;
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

  /** The revision to answer from. */
  async resolve({ name, revision }: RevisionRef, minRevision: number, call: Call): Promise<number> {
    if (revision > 0 && revision < minRevision) {
      throw new SrteError(
        "INVALID_ARGUMENT",
        `minRevision: ${minRevision} is above the revision asked for, ${revision}`,
      );
    }
    const newest = this.followed.get(name)?.newest || (await this.first(name, call));
    if (revision > 0 || newest >= minRevision) return revision || newest;
    // The notice of a write can be slower than its writer, so ask.
    const actual = await this.ask(name, call);
    if (actual >= minRevision) return actual;
    const problem = `the network ${quote(name)} has no revision ${minRevision} yet; its newest is ${actual}`;
    throw new SrteError("NOT_FOUND", problem);
  }

  /** Yields the newest revision now, and again after it changes. */
  async *watch(name: string, { signal }: Call): AsyncIterable<number> {
    const followed = this.followed.get(name) ?? this.follow(name);
    const wakeup = new Wakeup();
    followed.listeners.add(wakeup);
    try {
      for (;;) {
        if (followed.newest > 0) yield followed.newest;
        await wakeup.wait(signal);
      }
    } finally {
      followed.listeners.delete(wakeup);
    }
  }

  close(): void {
    this.closing.abort();
  }

  private async first(name: string, call: Call): Promise<number> {
    for await (const revision of this.watch(name, call)) return revision;
    throw watchEnded();
  }

  private async ask(name: string, { signal }: Call): Promise<number> {
    for await (const { revision } of this.topology.watchNetwork({ name }, { signal })) return revision;
    throw watchEnded();
  }

  private follow(name: string): Followed {
    const followed: Followed = { newest: 0, listeners: new Set() };
    const listen = async (): Promise<never> => {
      const signal = AbortSignal.any([this.closing.signal]);
      for await (const { revision } of this.topology.watchNetwork({ name }, { signal })) {
        // Numbers fall back only if the network was deleted and imported, and may then mean other contents.
        this.onChange(name, revision > followed.newest ? revision : Infinity);
        followed.newest = revision;
        for (const listener of followed.listeners) listener.ring();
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
