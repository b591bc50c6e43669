import { randomUUID } from "node:crypto";
import {
  type Call,
  type ExportNetworkResponse,
  type ImportNetworkRequest,
  type ImportNetworkResponse,
  PlanSummary,
  TableChange,
} from "#api";
import { FieldError, quote, SrteError } from "#network";
import { type History, newestOf } from "./history.js";
import { checkName } from "./names.js";
import {
  asVersion1,
  contentKeys,
  currentRecord,
  demandSetOf,
  existing,
  exists,
  type NetworkRecord,
} from "./network-record.js";
import { contentLost, type Repository } from "./repository.js";

export async function* exportNetwork(repository: Repository, name: string): AsyncIterable<ExportNetworkResponse> {
  const pin = await repository.pins.pin(name);
  try {
    const record = existing(await repository.read(name));
    for (const key of contentKeys(record)) {
      await pin.renew();
      const data = await repository.contents.get(key);
      if (!data) throw await whyMissing(repository, name, key);
      yield { key, data };
    }
    yield { key: "", data: Buffer.from(JSON.stringify(asVersion1(record))) };
  } finally {
    await pin.release();
  }
}

async function whyMissing(repository: Repository, name: string, key: string): Promise<SrteError> {
  if (contentKeys(await repository.read(name)).has(key)) return contentLost(name, key);
  return new SrteError("ABORTED", `part of the network ${quote(name)} was deleted during the export; try again`);
}

export async function importNetwork(
  repository: Repository,
  { index, keys }: ImportNetworkRequest,
  call: Call,
): Promise<ImportNetworkResponse> {
  const imported = readIndex(index, new Map(Object.entries(keys)));
  const { name } = imported;
  const unused = new Set((await repository.unusedContents()).keys);
  const missing = [...contentKeys(imported)].find((key) => !unused.has(key));
  if (missing !== undefined) throw new FieldError("keys", `${quote(missing)} is not from ImportContent`);
  await repository.update(
    name,
    (record) => {
      if (exists(record))
        throw new SrteError("FAILED_PRECONDITION", `there is already a network named ${quote(name)}; delete it first`);
      // Numbers that this store has given out stay used.
      const after = <Past extends History<unknown>>(history: Past, here: History<unknown>): Past => ({
        ...history,
        lastRevision: Math.max(history.lastRevision, here.lastRevision),
      });
      const others = record.demandSets.filter((set) => !imported.demandSets.some((each) => each.name === set.name));
      return {
        ...imported,
        incarnation: randomUUID(),
        topology: after(imported.topology, record.topology),
        demandSets: [...others, ...imported.demandSets.map((set) => after(set, demandSetOf(record, set.name)))],
      };
    },
    call,
  );
  return { name, revision: newestOf(imported.topology).revision };
}

/** With this store's keys. Every list of the index is walked, so one of the wrong shape is refused here. */
function readIndex(index: Uint8Array, keys: ReadonlyMap<string, string>): NetworkRecord {
  const moved = <Entry extends { readonly content: string }>(entry: Entry): Entry => {
    const content = keys.get(entry.content);
    if (content === undefined) throw new FieldError("keys", `${quote(String(entry.content))} is missing`);
    return { ...entry, content };
  };
  const history = <Past extends History<unknown>>(past: Past): Past => {
    const numbers = [0, ...past.revisions.map(({ revision }) => revision), past.lastRevision + 1];
    if (numbers.some((each, at) => !Number.isSafeInteger(each) || each <= numbers[at - 1])) throw new RangeError();
    return { ...past, revisions: past.revisions.map(moved) };
  };
  try {
    const record = existing(currentRecord(JSON.parse(new TextDecoder().decode(index))));
    for (const { name } of [record, ...record.demandSets]) checkName("index", name);
    const entries = record.plans.entries.map((entry) => ({
      ...moved(entry),
      summary: PlanSummary.fromPartial(entry.summary),
    }));
    return {
      ...record,
      topology: history(record.topology),
      demandSets: record.demandSets.map(history),
      plans: { ...record.plans, entries },
      tables: record.tables.map(({ name, sequence, content, log, pinsNetwork }) => {
        if (!Number.isSafeInteger(sequence)) throw new RangeError();
        for (const entry of log) TableChange.decode(Buffer.from(entry, "base64"));
        return { name, sequence, log, pinsNetwork, ...(content && moved({ content })) };
      }),
    };
  } catch (cause) {
    if (cause instanceof SrteError && cause.code !== "NOT_FOUND") throw cause;
    throw new FieldError("index", "is not that of an exported network", { cause });
  }
}
