import { setTimeout as sleep } from "node:timers/promises";
import { Reservation, type RevisionRef, Topology, type Transport } from "#api";
import { buildNetwork, FieldError, type Network, networkBytes, requireCapacities, SrteError } from "#network";
import { SourceLoader } from "#queries/optimize";
import { NetworkLoader, SizedCache, TableCopy } from "#runtime";
import { MAX_NODES } from "#solvers/minmax";
import { ReservationTable } from "./reservation-table.js";
import { TABLE_NAME } from "./table-name.js";

const MAX_ATTEMPTS = 100;
const MAX_BACKOFF_MS = 20;
const NETWORK_CACHE_BYTES = 32 * 2 ** 20;

const networks = new NetworkLoader<Network>({
  cache: new SizedCache(NETWORK_CACHE_BYTES),
  parse(encoded) {
    const topology = Topology.decode(encoded);
    if (topology.nodes.length <= MAX_NODES) return buildNetwork(topology);
    const problem = `admission takes up to ${MAX_NODES} nodes, not ${topology.nodes.length}`;
    throw new FieldError("network", problem, { code: "RESOURCE_EXHAUSTED" });
  },
  sizeOf: networkBytes,
});

const sources = new SourceLoader();

export type TransactionKind = "read" | "write";

interface CachedTable {
  readonly table: ReservationTable;
  /** Tells this network from an earlier one of the same name. */
  readonly incarnation: string;
  readonly revision: number;
}

/**
 * Admission control for one stored network, with optimistic concurrency. A decision is stored only if none of the
 * reservations, the network, its installed plan and its policies has changed since they were read, and is made again
 * otherwise. So any number of replicas act as one writer.
 */
export class AdmissionController {
  private readonly bus: Transport;
  /** The rows as the store has them. */
  private readonly stored: TableCopy<Reservation>;
  private cached: CachedTable | undefined;
  /** For each table: the versions behind the steered traffic that it counts. */
  private readonly trafficVersions = new WeakMap<ReservationTable, string>();

  constructor(bus: Transport, network: string) {
    this.bus = bus;
    this.stored = new TableCopy(bus, Reservation, { network, table: TABLE_NAME });
  }

  /** The number of the last stored change to the reservations. */
  get sequence(): number {
    return this.stored.head.sequence;
  }

  get networkRef(): RevisionRef {
    return { name: this.stored.head.network, revision: this.stored.head.revision };
  }

  /**
   * Runs `decide` on the current reservations, and again after each conflict with another writer. A write goes to the
   * store even if it changes nothing, so that an earlier call which was given up cannot commit after it.
   */
  async transact<Result>(
    kind: TransactionKind,
    decide: (table: ReservationTable) => Result | Promise<Result>,
  ): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        const table = await this.currentTable();
        const result = await decide(table);
        if (kind === "write" || table.pendingChanges.size > 0) await this.commit(table);
        return result;
      } catch (caught) {
        this.rollBack();
        if (SrteError.from(caught).code !== "ABORTED" || attempt === MAX_ATTEMPTS) throw caught;
        await sleep(Math.random() * Math.min(attempt, MAX_BACKOFF_MS));
      }
    }
  }

  /** Brings the table's steered traffic up to date. A transaction calls it before it gives any reservation a route. */
  async countTraffic(table: ReservationTable): Promise<void> {
    const { head, load } = this.stored;
    const isSteered = load.installedPlan > 0 || Boolean(load.version?.policies);
    const version = isSteered ? JSON.stringify([load.installedPlan, load.policySequence, load.demandSet]) : "";
    if (version === (this.trafficVersions.get(table) ?? "")) return;
    table.setSteeredTraffic(await sources.loadSteeredTraffic(head, load, this.bus));
    this.trafficVersions.set(table, version);
  }

  /** Applies what other replicas have stored. After a change of the network, it builds the table anew. */
  private async currentTable(): Promise<ReservationTable> {
    const updates = await this.stored.refresh();
    const { incarnation, revision } = this.stored.head;
    const isSameRevision = this.cached?.incarnation === incarnation && this.cached.revision === revision;
    const known = isSameRevision ? this.cached?.table : undefined;
    // A snapshot of all rows does not say which were released, so it cannot be applied row by row.
    const isSnapshot = this.sequence > 0 && updates.some(({ whole }) => whole);
    if (known && !isSnapshot) {
      for (const { rows } of updates) for (const [id, row] of rows) known.applyStored(id, row);
      return known;
    }

    this.cached = undefined;
    const table = new ReservationTable(known?.network ?? (await this.loadNetwork()));
    await table.reconcile(this.stored.rows.values(), () => this.countTraffic(table));
    // The table is cached only after this commit: `rollBack` needs stored rows that hold for this revision.
    if (table.pendingChanges.size > 0) await this.commit(table);
    this.cached = { table, incarnation, revision };
    return table;
  }

  private async loadNetwork(): Promise<Network> {
    const { network: name, incarnation, revision } = this.stored.head;
    const { value: network } = await networks.load(this.bus, { name, incarnation, revision }).catch((caught) => {
      // A burst of updates can prune a revision before it has been read. If the network is gone, the retry says so.
      if (SrteError.from(caught).code !== "NOT_FOUND") throw caught;
      throw new SrteError("ABORTED", "the network changed while it was read; try again");
    });
    // A link that loses its capacity must not stop the reservations that exist from being moved or released.
    if (this.stored.rows.size === 0) requireCapacities(network, "admission");
    return network;
  }

  private async commit(table: ReservationTable): Promise<void> {
    await this.stored.write(table.pendingChanges, { knownLoad: this.stored.load });
    table.pendingChanges.clear();
  }

  /** Puts the stored rows back in place of the changes that were not committed. */
  private rollBack(): void {
    if (!this.cached) return;
    const { table } = this.cached;
    for (const id of table.pendingChanges.keys()) table.applyStored(id, this.stored.rows.get(id));
    table.pendingChanges.clear();
  }
}
