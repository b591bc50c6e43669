import { isDeepStrictEqual } from "node:util";
import {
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
import { existing, exists, type NetworkRecord, type Table } from "./network-record.js";
import type { Repository } from "./repository.js";

/** Every write replaces the record, so its log is folded into a content beyond this many characters. */
const MAX_LOG_LENGTH = 48_000;
/** So much of the log outlives a fold, for readers that are a little behind. */
const KEPT_LOG_LENGTH = 16_000;

const NO_HEAD = TableHead.fromPartial({});

/** Rows that other services keep with a network: a content, and a log of the latest writes in the record. */
export function createTableService(repository: Repository): Service {
  async function readWhole(network: string, name: string): Promise<{ head: TableHead; rows: Map<string, Uint8Array> }> {
    const pick = (record: NetworkRecord) => ({
      head: headOf(record, name),
      table: tableOf(record, name),
      key: tableOf(record, name).content ?? "",
    });
    const first = pick(await repository.read(network));
    const { head, table, content } = first.key
      ? await repository.readContent(network, pick)
      : { ...first, content: new Uint8Array() };
    const rows = new Map<string, Uint8Array>();
    for (const change of [TableChange.decode(content), ...changesOf(table.log)]) apply(rows, change.rows);
    return { head, rows };
  }

  async function read(known: TableHead): Promise<ReadTableResponse> {
    const record = await repository.read(checkName("network", known.network));
    const [head, { log }] = [headOf(record, known.table), tableOf(record, known.table)];
    const missed = head.sequence - known.sequence;
    if (
      (known.incarnation || head.incarnation) === head.incarnation &&
      known.sequence > 0 &&
      missed >= 0 &&
      missed <= log.length
    ) {
      return { head, changes: changesOf(log.slice(log.length - missed)), whole: false };
    }
    const whole = await readWhole(known.network, known.table);
    return { head: whole.head, changes: [changeOf(whole.head.sequence, whole.rows)], whole: true };
  }

  async function write({ known = NO_HEAD, rows, pinsNetwork }: WriteTableRequest): Promise<void> {
    const { network, table: name } = known;
    const sequence = known.sequence + 1;
    const entry = Buffer.from(TableChange.encode({ sequence, rows }).finish()).toString("base64");
    const changed = (record: NetworkRecord, content?: string): NetworkRecord => {
      const head = headOf(record, name);
      if (!isDeepStrictEqual(head, { ...known, revision: known.revision || head.revision })) {
        throw new SrteError("ABORTED", `the network ${quote(network)} or its ${name} changed meanwhile; try again`);
      }
      const before = tableOf(record, name);
      const log = [...before.log, entry];
      while (content && lengthOf(log) > KEPT_LOG_LENGTH) log.shift();
      const table = { name, sequence, content: content ?? before.content, log, pinsNetwork };
      return { ...record, tables: [...record.tables.filter((other) => other.name !== name), table] };
    };
    const unfolded = tableOf(changed(await repository.read(checkName("network", network))), name);
    if (lengthOf(unfolded.log) <= MAX_LOG_LENGTH) return void (await repository.update(network, changed));
    const whole = await readWhole(network, name);
    apply(whole.rows, rows);
    await repository.add(network, TableChange.encode(changeOf(sequence, whole.rows)).finish(), changed);
  }

  return defineService(TableServiceDefinition, {
    readTable: ({ known = NO_HEAD }) => read(known),
    writeTable: async (request) => write(request).then(() => ({})),
    async *watchTable({ table, network }, { signal }) {
      let last: TableHead[] | undefined;
      for await (const found of network ? repository.follow(network, signal) : repository.followAll(signal)) {
        const heads = [found]
          .flat()
          .filter(exists)
          .map((record) => headOf(record, table))
          .filter(({ sequence }) => network || sequence > 0);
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
