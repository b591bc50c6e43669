import { randomUUID } from "node:crypto";
import {
  type Call,
  type ExportNetworkResponse,
  type ImportNetworkRequest,
  type ImportNetworkResponse,
  PlanSummary,
  Reaction,
  TableChange,
} from "#api";
import { FieldError, quote, SrteError } from "#network";
import type { Log } from "#runtime";
import { type History, newestOf, withoutRevisionsOf } from "./history.js";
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
import { installedEntry } from "./plans/lifecycle.js";
import { contentLost, type Repository } from "./repository.js";

/** Earlier revisions and plans whose content is damaged are left out, so that they cannot block every backup. */
export async function* exportNetwork(
  repository: Repository,
  name: string,
  log: Log,
): AsyncIterable<ExportNetworkResponse> {
  const pin = await repository.pins.pin(name);
  try {
    const record = existing(await repository.read(name));
    const damaged = new Set<string>();
    for (const key of contentKeys(record)) {
      await pin.renew();
      try {
        const data = await repository.contents.get(key);
        if (!data) throw await whyMissing(repository, name, key);
        yield { key, data };
      } catch (caught) {
        const { code, message } = SrteError.from(caught);
        if (code !== "DATA_LOSS" || currentContentKeys(record).has(key)) throw caught;
        log.error({ network: name, details: message }, "an export leaves out an earlier revision or plan");
        damaged.add(key);
      }
    }
    yield { key: "", data: Buffer.from(JSON.stringify(asVersion1(withoutContents(record, damaged)))) };
  } finally {
    await pin.release();
  }
}

/** The content keys of the newest revisions, the installed plan and the tables. */
function currentContentKeys(record: NetworkRecord): Set<string | undefined> {
  const newest = [record.topology, ...record.demandSets].map(({ revisions }) => revisions.at(-1));
  return new Set([...newest, installedEntry(record), ...record.tables].map((each) => each?.content));
}

function withoutContents(record: NetworkRecord, keys: ReadonlySet<string>): NetworkRecord {
  return {
    ...record,
    topology: withoutRevisionsOf(record.topology, keys),
    demandSets: record.demandSets.map((set) => withoutRevisionsOf(set, keys)),
    plans: { ...record.plans, entries: record.plans.entries.filter(({ content }) => !keys.has(content)) },
  };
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
      return inPlaceOf(record, imported);
    },
    call,
  );
  return { name, revision: newestOf(imported.topology).revision };
}

/** `deleted` is what this store remembers of earlier networks of the same name: the numbers that they gave out. */
function inPlaceOf(deleted: NetworkRecord, imported: NetworkRecord): NetworkRecord {
  const history = <Past extends History<unknown>>(own: Past, earlier: History<unknown>): Past => ({
    ...own,
    lastRevision: Math.max(own.lastRevision, earlier.lastRevision),
    reusedUpTo: earlier.lastRevision,
  });
  const isLeftOver = ({ name }: { name: string }, own: readonly { name: string }[]) =>
    !own.some((each) => each.name === name);
  const lastTableSequence = (name: string) => deleted.tables.find((each) => each.name === name)?.sequence;
  return {
    ...imported,
    incarnation: randomUUID(),
    topology: history(imported.topology, deleted.topology),
    demandSets: [
      ...deleted.demandSets.filter((set) => isLeftOver(set, imported.demandSets)),
      ...imported.demandSets.map((set) => history(set, demandSetOf(deleted, set.name))),
    ],
    plans: { ...imported.plans, reusedUpTo: Math.max(deleted.plans.lastSequence, deleted.plans.reusedUpTo ?? 0) },
    tables: [
      ...deleted.tables.filter((table) => isLeftOver(table, imported.tables)),
      ...imported.tables.map((table) => ({ ...table, reusedUpTo: lastTableSequence(table.name) })),
    ],
  };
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
      reaction: record.reaction && Reaction.fromPartial(record.reaction),
      tables: record.tables.map(({ name, sequence, loadSequence, content, log, pinsNetwork }) => {
        if (![sequence, loadSequence ?? 0].every(Number.isSafeInteger)) throw new RangeError();
        for (const entry of log) TableChange.decode(Buffer.from(entry, "base64"));
        return { name, sequence, loadSequence, log, pinsNetwork, ...(content && moved({ content })) };
      }),
    };
  } catch (cause) {
    if (cause instanceof SrteError && cause.code !== "NOT_FOUND") throw cause;
    throw new FieldError("index", "is not that of an exported network", { cause });
  }
}
