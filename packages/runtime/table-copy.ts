import {
  type CallOptions,
  createServiceClient,
  LoadState,
  type MessageType,
  type ServiceClient,
  TableHead,
  TableServiceDefinition,
  type Transport,
  type WriteTableRequest,
} from "#api";

/** The tables that the topology service keeps with each network. */
export const TABLES = { policies: "policies", reservations: "reservations" } as const;

type WriteOptions = CallOptions &
  Partial<Pick<WriteTableRequest, "pinsNetwork" | "keepsLoad" | "knownLoad">> & { readonly anyRevision?: boolean };

/** Undefined stands for a row that is deleted. */
export type RowChanges<Row> = ReadonlyMap<string, Row | undefined>;

export interface TableUpdate<Row> {
  readonly sequence: number;
  readonly rows: RowChanges<Row>;
  /** `rows` are all there are. */
  readonly whole: boolean;
}

export function tableClient(bus: Transport): ServiceClient<typeof TableServiceDefinition> {
  return createServiceClient(TableServiceDefinition, bus);
}

/** A service's own rows for one network, as last read or written. Its calls must not overlap. */
export class TableCopy<Row> {
  head: TableHead;
  /** What loaded the network at the last refresh. */
  load = LoadState.fromPartial({});
  readonly rows = new Map<string, Row>();
  private readonly type: MessageType<Row>;
  private readonly client: ServiceClient<typeof TableServiceDefinition>;

  constructor(
    bus: Transport,
    type: MessageType<Row>,
    start: Pick<TableHead, "network" | "table"> & Partial<TableHead>,
  ) {
    this.client = tableClient(bus);
    this.type = type;
    this.head = TableHead.fromPartial(start);
  }

  /** Reads the writes that this copy lacks, applies them, and returns them. */
  async refresh(options?: CallOptions): Promise<TableUpdate<Row>[]> {
    const {
      head = this.head,
      load = this.load,
      changes,
      whole,
    } = await this.client.readTable({ known: this.head }, options);
    const updates = changes.map(({ sequence, rows }) => ({
      sequence,
      whole,
      rows: new Map(rows.map(({ key, value }) => [key, value.length > 0 ? this.type.decode(value) : undefined])),
    }));
    this.head = head;
    this.load = load;
    if (whole) this.rows.clear();
    for (const { rows } of updates) this.apply(rows);
    return updates;
  }

  /**
   * ABORTED if the table has moved on since it was read, or the network, unless any revision will do.
   * A call that turns out to change nothing should write no changes: see `WriteTableRequest`.
   */
  async write(
    changes: RowChanges<Row>,
    { anyRevision = false, pinsNetwork, keepsLoad, knownLoad, ...options }: WriteOptions = {},
  ): Promise<void> {
    const rows = Array.from(changes, ([key, row]) => ({ key, value: row && this.type.encode(row).finish() }));
    await this.client.writeTable(
      { known: anyRevision ? { ...this.head, revision: 0 } : this.head, rows, pinsNetwork, keepsLoad, knownLoad },
      options,
    );
    if (changes.size === 0) return;
    this.head = { ...this.head, sequence: this.head.sequence + 1 };
    this.apply(changes);
  }

  private apply(changes: RowChanges<Row>): void {
    for (const [key, row] of changes) {
      if (row) this.rows.set(key, row);
      else this.rows.delete(key);
    }
  }
}
