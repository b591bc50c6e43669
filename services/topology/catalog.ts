import { randomUUID } from "node:crypto";
import type { Call, DemandSetSummary, NetworkSummary } from "#api";
import { quote, SrteError } from "#network";
import {
  appended,
  emptied,
  type History,
  mayBeReused,
  mergePatches,
  newestOf,
  type Patch,
  patchesAt,
  pickRevision,
  revisionsAfter,
} from "./history.js";
import {
  type DemandSummary,
  demandSetOf,
  existing,
  exists,
  isSameNetwork,
  type NetworkRecord,
  type TopologySummary,
  withDemandSet,
} from "./network-record.js";
import type { Repository } from "./repository.js";
import { demandSeries, type Series } from "./series.js";

export interface CheckedNetwork {
  readonly name: string;
  readonly content: Uint8Array;
  readonly summary: TopologySummary;
}

export interface CheckedDemandSet {
  readonly content: Uint8Array;
  readonly summary: DemandSummary;
}

/** One revision, as it is stored. */
export interface Patched {
  readonly revision: number;
  readonly content: Uint8Array;
  readonly patches: readonly Patch[];
}

export interface Step {
  readonly revision: number;
  readonly changes: Patch[];
  readonly replaced: boolean;
}

/** The rules of names and revisions. In a read, revision 0 means the newest. */
export class Catalog {
  private readonly repository: Repository;

  constructor(repository: Repository) {
    this.repository = repository;
  }

  async putNetwork({ name, content, summary }: CheckedNetwork, call: Call): Promise<number> {
    const stored = await this.repository.add(
      name,
      content,
      (record, key) => ({
        ...record,
        incarnation: exists(record) ? record.incarnation : randomUUID(),
        topology: appended(record.topology, { content: key, summary }, this.repository.keep),
      }),
      call,
    );
    return stored.topology.lastRevision;
  }

  async listNetworks(): Promise<{ networks: NetworkSummary[]; unreadable: string[] }> {
    const { records, unreadable } = await this.repository.readAll();
    return {
      networks: summarize(Array.from(records.values(), ({ name, topology }) => ({ name, ...topology }))),
      unreadable,
    };
  }

  async deleteNetwork(name: string, force: boolean, call: Call): Promise<void> {
    const deleted = (record: NetworkRecord): NetworkRecord => ({
      ...(force ? existing(record) : unpinned(existing(record))),
      topology: emptied(record.topology),
      demandSets: record.demandSets.map(emptied),
      plans: { ...record.plans, entries: [] },
      tables: record.tables.map(({ name, sequence, reusedUpTo = 0 }) => ({
        name,
        sequence: Math.max(sequence, reusedUpTo) + 1,
        log: [],
      })),
      reaction: undefined,
    });
    try {
      await this.repository.free(name, deleted, call);
    } catch (caught) {
      if (SrteError.from(caught).code !== "DATA_LOSS") throw caught;
      await this.repository.removeRecord(name, call);
    }
  }

  /** `check` gets the content of the network's newest topology. */
  async putDemandSet(
    { network, name }: { network: string; name: string },
    check: (topologyContent: Uint8Array) => Promise<CheckedDemandSet>,
    call: Call,
  ): Promise<number> {
    const { incarnation, content: topologyContent } = await this.repository.readContent(network, (record) => ({
      key: newestOf(existing(record).topology).content,
      incarnation: record.incarnation,
    }));
    const { content, summary } = await check(topologyContent);
    const stored = await this.repository.add(
      network,
      content,
      (record, key) => {
        if (existing(record).incarnation !== incarnation) {
          throw new SrteError("NOT_FOUND", `the network ${quote(network)} was deleted while its demands were checked`);
        }
        return withDemandSet(
          record,
          appended(demandSetOf(record, name), { content: key, summary }, this.repository.keep),
        );
      },
      call,
    );
    return demandSetOf(stored, name).lastRevision;
  }

  async listDemandSets(network: string): Promise<DemandSetSummary[]> {
    return summarize(existing(await this.repository.read(network)).demandSets);
  }

  async deleteDemandSet(network: string, name: string, call: Call): Promise<void> {
    const series = demandSeries(network, name);
    await this.repository.free(network, (record) => series.replaced(record, emptied(series.of(record))), call);
  }

  get(series: Series<unknown>, wanted: number): Promise<Patched> {
    return this.repository.readContent(series.network, (record) => {
      const history = series.of(record);
      const found = pickRevision(history, wanted, series.owner);
      return { key: found.content, revision: found.revision, patches: patchesAt(history, found) };
    });
  }

  /** The merged changes from revision `known` to `wanted`. Undefined unless those of every step are stored. */
  async changesSince(series: Series<unknown>, known: number, wanted: number): Promise<Step | undefined> {
    const history = series.of(await this.repository.read(series.network));
    const { revision } = pickRevision(history, wanted, series.owner);
    const steps = revisionsAfter(history, known)?.filter((each) => each.revision <= revision);
    if (known > revision || mayBeReused(history, known) || !steps?.every(({ changes }) => changes)) return undefined;
    return { revision, changes: mergePatches(steps.flatMap(({ changes = [] }) => changes)), replaced: false };
  }

  /** Every revision after `after`. A reader that has fallen behind the oldest gets the newest instead. */
  async *watch<Summary>(
    series: Series<Summary>,
    after: number,
    signal: AbortSignal | undefined,
  ): AsyncIterable<Step & { summary: Summary }> {
    let known = after;
    let incarnation: string | undefined;
    for await (const record of this.repository.follow(series.network, signal)) {
      const history = series.of(record);
      const steps = isSameNetwork(record, history, incarnation, known) ? revisionsAfter(history, known) : undefined;
      incarnation = record.incarnation;
      for (const { revision, changes, summary } of steps ?? [{ ...newestOf(history), changes: undefined }]) {
        known = revision;
        yield { revision, summary, changes: [...(changes ?? [])], replaced: !changes };
      }
    }
  }
}

function unpinned(record: NetworkRecord): NetworkRecord {
  const pin = record.tables.find(({ pinsNetwork }) => pinsNetwork);
  if (!pin) return record;
  throw new SrteError(
    "FAILED_PRECONDITION",
    `the network ${quote(record.name)} has ${pin.name}, which routers would be left with; delete them first, or force the deletion`,
  );
}

/** The newest revision of each history that is not deleted. */
function summarize<Summary>(histories: readonly (History<Summary> & { readonly name: string })[]) {
  return histories.flatMap(({ name, revisions }) =>
    revisions.slice(-1).map(({ revision, summary }) => ({ name, revision, ...summary })),
  );
}
