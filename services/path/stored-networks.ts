import type { Call, NetworkVersion, RevisionRef, Transport } from "#api";
import { FieldError, type Network, networkBytes, quote, rethrowWithin, reviveNetwork, SrteError } from "#network";
import { type Cache, FollowedVersions, type HeldRevisions, NetworkLoader, readNewestVersion } from "#runtime";
import type { PathPool } from "./tasks.js";

const rethrowNested = rethrowWithin("network");

/** The revision to answer from. */
export interface ChosenRevision extends RevisionRef {
  readonly incarnation: string;
  /** Area agents have only the newest revision. */
  readonly hasAgents: boolean;
}

/** Finds and loads the revision that a path request asks for. Errors name the request's `network` field. */
export class StoredNetworks {
  private readonly bus: Transport;
  private readonly loader: NetworkLoader<Network>;
  private readonly versions: FollowedVersions;

  /** `onChange` gets undefined for a network that is gone, or that can no longer be followed. */
  constructor(
    bus: Transport,
    pool: PathPool,
    cache: Cache<HeldRevisions<Network>>,
    onChange: (name: string, newest: NetworkVersion | undefined) => void,
  ) {
    this.bus = bus;
    this.loader = new NetworkLoader({
      cache,
      parse: async (topology) => reviveNetwork(await pool.run("readNetwork", topology, {})),
      sizeOf: networkBytes,
    });
    this.versions = new FollowedVersions(bus, (name, newest) => {
      this.loader.retain(name, newest);
      onChange(name, newest);
    });
  }

  async choose({ name, revision }: RevisionRef, minRevision: number, call: Call): Promise<ChosenRevision> {
    if (revision > 0 && revision < minRevision) {
      throw new FieldError("minRevision", `${minRevision} is above the revision asked for, ${revision}`);
    }
    const newest = await this.versions.newest(name, Math.max(revision, minRevision), call).catch(rethrowNested);
    if (newest.revision < minRevision) {
      const problem = `the network ${quote(name)} has no revision ${minRevision} yet; its newest is ${newest.revision}`;
      throw new SrteError("NOT_FOUND", problem);
    }
    const chosen = revision || newest.revision;
    const hasAgents = chosen === newest.revision && newest.areaCount > 1;
    return { name, revision: chosen, incarnation: newest.incarnation, hasAgents };
  }

  async load(chosen: ChosenRevision): Promise<Network> {
    return (await this.loader.load(this.bus, chosen).catch(rethrowNested)).value;
  }

  readNewest(name: string, call: Call): Promise<NetworkVersion> {
    return readNewestVersion(this.bus, name, call).catch(rethrowNested);
  }

  /** It starts from a fresh read, so a watch that is opened again on another replica never goes back. */
  async *watch(name: string, call: Call): AsyncIterable<NetworkVersion> {
    yield await this.readNewest(name, call);
    try {
      yield* this.versions.watch(name, call);
    } catch (caught) {
      rethrowNested(caught);
    }
  }

  close(): void {
    this.versions.close();
  }
}
