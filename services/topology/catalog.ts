import type { DemandSetSummary, NetworkSummary, WatchNetworkResponse } from "#api";
import { quote, SrteError } from "#network";
import {
  appended,
  type DemandSetHistory,
  type DemandSummary,
  demandSetOf,
  emptied,
  type History,
  type NetworkRecord,
  type Revision,
  type TopologySummary,
  withDemandSet,
} from "./network-record.js";
import type { Repository } from "./repository.js";

export interface CheckedNetwork {
  readonly name: string;
  readonly content: Uint8Array;
  readonly summary: TopologySummary;
}

export interface CheckedDemandSet {
  readonly network: string;
  /** The topology that the demands were checked against. */
  readonly networkRevision: number;
  readonly name: string;
  readonly content: Uint8Array;
  readonly summary: DemandSummary;
}

/** The rules of names and revisions. In a read, revision 0 means the newest. */
export class Catalog {
  private readonly repository: Repository;

  constructor(repository: Repository) {
    this.repository = repository;
  }

  async putNetwork({ name, content, summary }: CheckedNetwork): Promise<number> {
    const stored = await this.repository.add(name, content, (record, key) => ({
      ...record,
      topology: appended(record.topology, key, summary),
    }));
    return stored.topology.lastRevision;
  }

  getNetwork(name: string, revision: number) {
    return this.repository.readContent(name, (record) =>
      pickRevision(existing(record).topology, revision, `the network ${quote(name)}`),
    );
  }

  async *watchNetwork(name: string, signal: AbortSignal | undefined): AsyncIterable<WatchNetworkResponse> {
    let revision = 0;
    for await (const record of this.repository.follow(name, signal)) {
      if (existing(record).topology.lastRevision === revision) continue;
      revision = record.topology.lastRevision;
      yield { name, revision };
    }
  }

  async listNetworks(): Promise<NetworkSummary[]> {
    return summarize((await this.repository.readAll()).map(({ name, topology }) => ({ name, ...topology })));
  }

  async deleteNetwork(name: string): Promise<void> {
    await this.repository.update(name, (record) => ({
      ...existing(record),
      topology: emptied(record.topology),
      demandSets: record.demandSets.map(emptied),
    }));
  }

  async putDemandSet({ network, networkRevision, name, content, summary }: CheckedDemandSet): Promise<number> {
    const stored = await this.repository.add(network, content, (record, key) => {
      if (networkRevision < existing(record).topology.revisions[0].revision) {
        throw new SrteError("NOT_FOUND", `the network ${quote(network)} was deleted while its demands were checked`);
      }
      return withDemandSet(record, appended(demandSetOf(record, name), key, summary));
    });
    return demandSetOf(stored, name).lastRevision;
  }

  getDemandSet(network: string, name: string, revision: number) {
    return this.repository.readContent(network, (record) =>
      pickRevision(existingDemandSet(record, name), revision, `the demand set ${quote(name)}`),
    );
  }

  async listDemandSets(network: string): Promise<DemandSetSummary[]> {
    return summarize(existing(await this.repository.read(network)).demandSets);
  }

  async deleteDemandSet(network: string, name: string): Promise<void> {
    await this.repository.update(network, (record) => withDemandSet(record, emptied(existingDemandSet(record, name))));
  }
}

function existing(record: NetworkRecord): NetworkRecord {
  if (record.topology.revisions.length > 0) return record;
  throw new SrteError("NOT_FOUND", `there is no network named ${quote(record.name)}`);
}

function existingDemandSet(record: NetworkRecord, name: string): DemandSetHistory {
  const set = demandSetOf(existing(record), name);
  if (set.revisions.length > 0) return set;
  throw new SrteError("NOT_FOUND", `the network ${quote(record.name)} has no demand set named ${quote(name)}`);
}

function pickRevision({ revisions, lastRevision }: History<unknown>, wanted: number, owner: string): Revision<unknown> {
  const found = revisions.findLast(({ revision }) => wanted === 0 || revision === wanted);
  if (found) return found;
  const range = `its oldest is ${revisions[0].revision} and its newest is ${lastRevision}`;
  throw new SrteError("NOT_FOUND", `${owner} has no revision ${wanted}; ${range}`);
}

/** The newest revision of each history that is not deleted, sorted by name. */
function summarize<Summary>(histories: readonly (History<Summary> & { readonly name: string })[]) {
  return histories
    .flatMap(({ name, revisions }) =>
      revisions.slice(-1).map(({ revision, summary }) => ({ name, revision, ...summary })),
    )
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}
