import type { PlanSummary, Reaction } from "#api";
import { noSuchNetwork, quote, SrteError } from "#network";
import { hashedId } from "#runtime";
import { type History, mayBeReused, mergePatches, type Patch, type ReusedUpTo, type Revision } from "./history.js";

// What is stored about one network. docs/reference/storage.md is the specification.

export const RECORD_VERSION = 2;

export const NETWORKS = "networks";

export interface TopologySummary {
  readonly nodeCount: number;
  readonly linkCount: number;
  /** Absent unless the links are in several areas. */
  readonly areaCount?: number | undefined;
}

export interface DemandSummary {
  readonly demandCount: number;
  readonly totalBandwidthMbps: number;
}

export interface DemandSetHistory extends History<DemandSummary> {
  readonly name: string;
}

export interface PlanEntry {
  readonly summary: PlanSummary;
  /** The store key of its routes. */
  readonly content: string;
  /** The record's `reactionVersion` when this plan was stored. */
  readonly reactionVersion: number;
  /** Set if the reaction made it. */
  readonly isReaction?: boolean | undefined;
  /** In ISO 8601, if it was proposed before it was installed. */
  readonly approvedAt?: string | undefined;
  /** If it is for another demand set than the reaction's: the revision that the reaction's had when it was installed. */
  readonly reactionDemandRevision?: number | undefined;
}

export interface Plans {
  readonly lastId: number;
  readonly lastSequence: number;
  readonly reusedUpTo?: ReusedUpTo;
  /** Oldest first. */
  readonly entries: readonly PlanEntry[];
}

/** Another service's rows: those of the content, changed by the log. */
export interface Table {
  readonly name: string;
  readonly sequence: number;
  /** The sequence number of the last write that changed what loads the network. */
  readonly loadSequence?: number | undefined;
  readonly reusedUpTo?: ReusedUpTo;
  /** A store key. */
  readonly content?: string | undefined;
  /** The latest writes, in base64. Those that the content already has do no harm. */
  readonly log: readonly string[];
  readonly pinsNetwork?: boolean | undefined;
}

/** One record holds a network's whole index, so that any change to it is a single compare-and-set. */
export interface NetworkRecord {
  readonly recordVersion: number;
  readonly name: string;
  /** New whenever the network comes into being, by a put or an import. */
  readonly incarnation: string;
  readonly topology: History<TopologySummary>;
  readonly demandSets: readonly DemandSetHistory[];
  readonly plans: Plans;
  readonly tables: readonly Table[];
  readonly reaction?: Reaction | undefined;
  readonly reactionVersion: number;
}

export function recordKey(name: string): string {
  return `${NETWORKS}/${hashedId(name)}`;
}

export function emptyRecord(name: string): NetworkRecord {
  return {
    recordVersion: RECORD_VERSION,
    name,
    incarnation: "",
    reactionVersion: 0,
    topology: { lastRevision: 0, revisions: [] },
    demandSets: [],
    tables: [],
    plans: { lastId: 0, lastSequence: 0, entries: [] },
  };
}

/** Version 1 differs in one thing: the carried patches stand in the oldest revision, not in its history. */
type Version1Revision = Revision<unknown> & { readonly carried?: readonly Patch[] };

/** Exports hold version 1, which every srte reads. */
export function asVersion1(record: NetworkRecord): object {
  const convert = ({ carried = [], ...history }: History<unknown>) => {
    const [oldest, ...rest] = history.revisions;
    return carried.length > 0
      ? { ...history, revisions: [{ ...oldest, carried: mergePatches(carried) }, ...rest] }
      : history;
  };
  return {
    ...record,
    recordVersion: 1,
    topology: convert(record.topology),
    demandSets: record.demandSets.map(convert),
  };
}

function fromVersion1(record: NetworkRecord): NetworkRecord {
  const convert = <Past extends History<unknown>>(history: Past): Past => {
    if (history.revisions.length === 0) return history;
    const [{ carried, ...oldest }, ...rest]: readonly Version1Revision[] = history.revisions;
    return { ...history, carried, revisions: [oldest, ...rest] };
  };
  const { topology, demandSets } = record;
  return { ...record, recordVersion: RECORD_VERSION, topology: convert(topology), demandSets: demandSets.map(convert) };
}

/** From a parsed record of any version. */
export function currentRecord(record: NetworkRecord): NetworkRecord {
  if (record.recordVersion === RECORD_VERSION) return record;
  if (record.recordVersion === 1) return fromVersion1({ ...emptyRecord(record.name), ...record });
  if (!(record.recordVersion > RECORD_VERSION)) throw new TypeError("not a record");
  throw new SrteError(
    "FAILED_PRECONDITION",
    `the network ${quote(String(record.name))} has record version ${record.recordVersion}, from a newer srte; ` +
      `this one reads up to version ${RECORD_VERSION}`,
  );
}

export function exists({ topology }: NetworkRecord): boolean {
  return topology.revisions.length > 0;
}

export function existing(record: NetworkRecord): NetworkRecord {
  if (exists(record)) return record;
  throw noSuchNetwork(record.name);
}

/**
 * Whether a reader's position, `known`, is one of this network and not of a deleted one of the same name. A reader that
 * resumes by number alone has no `incarnation`. `numbered` is the history, plans or table that it follows.
 */
export function isSameNetwork(
  record: NetworkRecord,
  numbered: { readonly reusedUpTo?: ReusedUpTo },
  incarnation: string | undefined,
  known: number,
): boolean {
  return incarnation === undefined ? !mayBeReused(numbered, known) : incarnation === record.incarnation;
}

/** A set that was never stored has an empty history. */
export function demandSetOf(record: NetworkRecord, name: string): DemandSetHistory {
  return record.demandSets.find((set) => set.name === name) ?? { name, lastRevision: 0, revisions: [] };
}

export function withDemandSet(record: NetworkRecord, changed: DemandSetHistory): NetworkRecord {
  return { ...record, demandSets: withNamed(record.demandSets, changed) };
}

/** An item that is replaced keeps its place, so that a delta finds what it was. */
export function withNamed<Item extends { readonly name: string }>(items: readonly Item[], changed: Item): Item[] {
  const at = items.findIndex(({ name }) => name === changed.name);
  return at < 0 ? [...items, changed] : items.map((item, other) => (other === at ? changed : item));
}

export function contentKeys(record: NetworkRecord): Set<string> {
  const revisions = [record.topology, ...record.demandSets].flatMap(
    (history): readonly { content: string }[] => history.revisions,
  );
  return new Set([...revisions, ...record.plans.entries, ...record.tables].flatMap(({ content }) => content ?? []));
}

/** The keys that `before` names and `after` does not. For a small update, that takes no look at the kept revisions. */
export function droppedContents(before: NetworkRecord, after: NetworkRecord): string[] {
  // Revisions are pruned from the oldest on, and those that share a content follow each other.
  const oldest = (history: History<unknown> | undefined) => history?.revisions[0]?.content;
  const mayHaveDropped =
    before.plans !== after.plans ||
    before.tables.some(({ content }, at) => content !== after.tables[at]?.content) ||
    oldest(before.topology) !== oldest(after.topology) ||
    before.demandSets.some((set, at) => oldest(set) !== oldest(after.demandSets[at]));
  if (!mayHaveDropped) return [];
  const kept = contentKeys(after);
  return [...contentKeys(before)].filter((key) => !kept.has(key));
}
