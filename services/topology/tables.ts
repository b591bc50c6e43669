import { isDeepStrictEqual } from "node:util";
import {
  type Call,
  type LoadState,
  type ReadTableResponse,
  TableChange,
  TableHead,
  type TableRow,
  TableServiceDefinition,
  type WriteTableRequest,
} from "#api";
import { quote, SrteError } from "#network";
import { defineService, type Service } from "#runtime";
import { newestOf } from "./history.js";
import { checkName } from "./names.js";
import { existing, exists, isSameNetwork, type NetworkRecord, type Table, withNamed } from "./network-record.js";
import { loadStateOf } from "./plans/lifecycle.js";
import type { Repository } from "./repository.js";

/** A table's log is part of the network's record, so beyond this many characters it is compacted into a content. */
const MAX_LOG_LENGTH = 48_000;
/** So much of the log outlives a compaction, for readers that are a little behind. */
const KEPT_LOG_LENGTH = 16_000;

const NO_HEAD = TableHead.fromPartial({});

interface WholeTable {
  readonly head: TableHead;
  readonly load: LoadState;
  readonly rows: Map<string, Uint8Array>;
}

/** Rows that other services keep with a network: a content, and a log of the latest writes in the record. */
export function createTableService(repository: Repository): Service {
  async function readWhole(network: string, name: string): Promise<WholeTable> {
    const pick = (record: NetworkRecord) => ({
      head: headOf(record, name),
      load: loadStateOf(record),
      table: tableOf(record, name),
      key: tableOf(record, name).content ?? "",
    });
    const first = pick(await repository.read(network));
    const { head, load, table, content } = first.key
      ? await repository.readContent(network, pick)
      : { ...first, content: new Uint8Array() };
    const rows = new Map<string, Uint8Array>();
    for (const change of [TableChange.decode(content), ...changesOf(table.log)]) apply(rows, change.rows);
    return { head, load, rows };
  }

  async function read(known: TableHead): Promise<ReadTableResponse> {
    const record = await repository.read(checkName("network", known.network));
    const head = headOf(record, known.table);
    const table = tableOf(record, known.table);
    const { log } = table;
    const missed = head.sequence - known.sequence;
    const logHasAllMissed = known.sequence > 0 && missed >= 0 && missed <= log.length;
    if (logHasAllMissed && isSameNetwork(record, table, known.incarnation || undefined, known.sequence)) {
      return { head, load: loadStateOf(record), changes: changesOf(log.slice(log.length - missed)), whole: false };
    }
    const whole = await readWhole(known.network, known.table);
    return { head: whole.head, load: whole.load, changes: [changeOf(whole.head.sequence, whole.rows)], whole: true };
  }

  async function write(request: WriteTableRequest, call: Call): Promise<void> {
    const { known = NO_HEAD, rows, pinsNetwork, keepsLoad, knownLoad } = request;
    const { network, table: name } = known;
    const sequence = known.sequence + 1;
    const entry = Buffer.from(TableChange.encode({ sequence, rows }).finish()).toString("base64");
    const changed = (record: NetworkRecord, content?: string): NetworkRecord => {
      const head = headOf(record, name);
      if (!isDeepStrictEqual(head, { ...known, revision: known.revision || head.revision })) {
        throw new SrteError("ABORTED", `the network ${quote(network)} or its ${name} changed meanwhile; try again`);
      }
      if (rows.length === 0) return record;
      if (knownLoad && !isSameRouting(knownLoad, loadStateOf(record))) {
        throw new SrteError("ABORTED", `the plan or the policies of ${quote(network)} changed meanwhile; try again`);
      }
      const before = tableOf(record, name);
      const log = [...before.log, entry];
      while (content && lengthOf(log) > KEPT_LOG_LENGTH) log.shift();
      const loadSequence = keepsLoad ? before.loadSequence : sequence;
      const table = { ...before, sequence, loadSequence, content: content ?? before.content, log, pinsNetwork };
      return { ...record, tables: withNamed(record.tables, table) };
    };
    const before = await repository.withCachedRecord(checkName("network", network), async (record) => {
      changed(record);
      return tableOf(record, name);
    });
    // Such rows keep their network from being deleted, so they too must be deletable in a full store.
    const unpins = before.pinsNetwork && rows.length > 0 && rows.every(({ value }) => value.length === 0);
    const isCompactionDue = rows.length > 0 && lengthOf(before.log) + entry.length > MAX_LOG_LENGTH;
    if (unpins) {
      await repository.free(network, changed, call, "rows");
    } else if (isCompactionDue) {
      const whole = await readWhole(network, name);
      apply(whole.rows, rows);
      await repository.add(network, TableChange.encode(changeOf(sequence, whole.rows)).finish(), changed, call);
    } else {
      await repository.update(network, changed, call);
    }
  }

  return defineService(TableServiceDefinition, {
    readTable: ({ known = NO_HEAD }) => read(known),
    writeTable: async (request, call) => write(request, call).then(() => ({})),
    getLoadState: async ({ network }) => ({ load: loadStateOf(await repository.read(checkName("network", network))) }),
    async *watchTable({ table, network }, { signal }) {
      if (network === "") {
        const writtenHead = (record: NetworkRecord) =>
          tableOf(record, table).sequence > 0 ? headOf(record, table) : undefined;
        for await (const heads of repository.followAll(writtenHead, signal)) yield { heads };
        return;
      }
      let last: TableHead[] | undefined;
      for await (const record of repository.follow(network, signal)) {
        const heads = exists(record) ? [headOf(record, table)] : [];
        if (!isDeepStrictEqual(heads, last)) yield { heads };
        last = heads;
      }
    },
  });
}

function tableOf(record: NetworkRecord, name: string): Table {
  return record.tables.find((table) => table.name === name) ?? { name, sequence: 0, log: [] };
}

function headOf(record: NetworkRecord, table: string): TableHead {
  const { name: network, incarnation, topology } = existing(record);
  return {
    network,
    table,
    incarnation,
    revision: newestOf(topology).revision,
    sequence: tableOf(record, table).sequence,
  };
}

/** Demands are left out: they can change faster than any decision is made. */
function isSameRouting(a: LoadState, b: LoadState): boolean {
  return a.installedPlan === b.installedPlan && a.version?.policies === b.version?.policies;
}

function changesOf(log: readonly string[]): TableChange[] {
  return log.map((entry) => TableChange.decode(Buffer.from(entry, "base64")));
}

function changeOf(sequence: number, rows: ReadonlyMap<string, Uint8Array>): TableChange {
  return { sequence, rows: Array.from(rows, ([key, value]) => ({ key, value })) };
}

function apply(table: Map<string, Uint8Array>, rows: readonly TableRow[]): void {
  for (const { key, value } of rows) {
    if (value.length > 0) table.set(key, value);
    else table.delete(key);
  }
}

function lengthOf(log: readonly string[]): number {
  return log.reduce((sum, entry) => sum + entry.length, 0);
}
