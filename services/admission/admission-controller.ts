import { setTimeout as sleep } from "node:timers/promises";
import { Reservation, type RevisionRef, Topology, type Transport } from "#api";
import { buildNetwork, FieldError, type Network, networkBytes, requireCapacities, SrteError } from "#network";
import { NetworkLoader, SizedCache, TableCopy } from "#runtime";
import { MAX_NODES } from "#solvers/minmax";
import { ReservationTable } from "./reservation-table.js";
import { TABLE_NAME } from "./table-name.js";

const MAX_ATTEMPTS = 100;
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

/**
 * Decides for one network. A decision is stored only if neither the reservations nor the network have changed since
 * they were read, and is made again if they have. So any number of replicas act as one writer.
 */
export class AdmissionController {
  private readonly bus: Transport;
  private readonly table: TableCopy<Reservation>;
  private open:
    | { readonly book: ReservationTable; readonly incarnation: string; readonly revision: number }
    | undefined;

  constructor(bus: Transport, network: string) {
    this.bus = bus;
    this.table = new TableCopy(bus, Reservation, { network, table: TABLE_NAME });
  }

  get sequence(): number {
    return this.table.head.sequence;
  }

  get network(): RevisionRef {
    return { name: this.table.head.network, revision: this.table.head.revision };
  }

  /** `decide` may run more than once. A write is stored even if it changes nothing, so that no earlier call undoes it. */
  async transact<Result>(kind: "read" | "write", decide: (book: ReservationTable) => Result): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        const book = await this.caughtUp();
        const result = decide(book);
        if (kind === "write") await this.store(book);
        return result;
      } catch (caught) {
        this.undo();
        if (SrteError.from(caught).code !== "ABORTED" || attempt === MAX_ATTEMPTS) throw caught;
        await sleep(Math.random() * Math.min(attempt, 20));
      }
    }
  }

  private async caughtUp(): Promise<ReservationTable> {
    const news = await this.table.refresh();
    const { incarnation, revision } = this.table.head;
    const known =
      this.open?.incarnation === incarnation && this.open.revision === revision ? this.open.book : undefined;
    if (known && !news.some(({ whole }) => whole && this.sequence > 0)) {
      for (const { rows } of news) for (const [id, row] of rows) known.adopt(id, row);
      return known;
    }
    this.open = undefined;
    const book = new ReservationTable(known?.network ?? (await this.fetchNetwork()));
    book.reconcile(this.table.rows.values());
    // Until its changes are stored, the rows may be those of another revision, and cannot be adopted.
    if (book.changes.size > 0) await this.store(book);
    this.open = { book, incarnation, revision };
    return book;
  }

  private async fetchNetwork(): Promise<Network> {
    const { network: name, incarnation, revision } = this.table.head;
    const network = (await networks.load(this.bus, { name, incarnation, revision })).value;
    // A link that loses its capacity must not stop the reservations that exist from being moved or released.
    if (this.table.rows.size === 0) requireCapacities(network, "admission");
    return network;
  }

  private async store(book: ReservationTable): Promise<void> {
    await this.table.write(book.changes);
    book.changes.clear();
  }

  private undo(): void {
    const book = this.open?.book;
    for (const id of book?.changes.keys() ?? []) book?.adopt(id, this.table.rows.get(id));
    book?.changes.clear();
  }
}
