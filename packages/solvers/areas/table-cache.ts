/** Tables of one size, built on first use. Beyond the limit all are dropped, and worked out again as needed. */
export class TableCache<Key, Table> {
  private readonly tables = new Map<Key, Table>();
  private readonly maxCount: number;

  constructor(tableBytes: number, maxBytes: number) {
    this.maxCount = maxBytes / tableBytes;
  }

  get(key: Key, build: () => Table): Table {
    const known = this.tables.get(key);
    if (known) return known;
    const table = build();
    if (this.tables.size > this.maxCount) this.tables.clear();
    this.tables.set(key, table);
    return table;
  }
}
