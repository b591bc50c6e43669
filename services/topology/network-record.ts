import { createHash } from "node:crypto";
import { quote, SrteError } from "#network";

// What is stored about one network. docs/storage.md is the specification.

const RECORD_VERSION = 1;

export const NETWORKS = "networks";

export interface Revision<Summary> {
  readonly revision: number;
  /** The store key of its content. */
  readonly content: string;
  /** In ISO 8601. */
  readonly storedAt: string;
  readonly summary: Summary;
}

export interface History<Summary> {
  /** Outlives a deletion, so that a name and a revision never stand for two different contents. */
  readonly lastRevision: number;
  /** Oldest first; empty once deleted. */
  readonly revisions: readonly Revision<Summary>[];
}

export interface TopologySummary {
  readonly nodeCount: number;
  readonly linkCount: number;
}

export interface DemandSummary {
  readonly demandCount: number;
  readonly totalBandwidthMbps: number;
}

export interface DemandSetHistory extends History<DemandSummary> {
  readonly name: string;
}

/** One record holds a network's whole index, so that any change to it is a single compare-and-set. */
export interface NetworkRecord {
  readonly recordVersion: number;
  readonly name: string;
  readonly topology: History<TopologySummary>;
  readonly demandSets: readonly DemandSetHistory[];
}

export function recordKey(name: string): string {
  return `${NETWORKS}/${createHash("sha256").update(name).digest("hex")}`;
}

export function emptyRecord(name: string): NetworkRecord {
  return { recordVersion: RECORD_VERSION, name, topology: { lastRevision: 0, revisions: [] }, demandSets: [] };
}

export function encodeRecord(record: NetworkRecord): Uint8Array {
  return Buffer.from(JSON.stringify(record));
}

export function decodeRecord(bytes: Uint8Array): NetworkRecord {
  const record: NetworkRecord = JSON.parse(new TextDecoder().decode(bytes));
  if (record.recordVersion === RECORD_VERSION) return record;
  throw new SrteError(
    "FAILED_PRECONDITION",
    `the network ${quote(String(record.name))} has record version ${record.recordVersion}, from a newer srte; ` +
      `this one reads up to version ${RECORD_VERSION}`,
  );
}

export function appended<Summary, Past extends History<Summary>>(
  history: Past,
  content: string,
  summary: Summary,
): Past {
  const revision = history.lastRevision + 1;
  const entry = { revision, content, storedAt: new Date().toISOString(), summary };
  return { ...history, lastRevision: revision, revisions: [...history.revisions, entry] };
}

export function emptied<Past extends History<unknown>>(history: Past): Past {
  return { ...history, revisions: [] };
}

/** A set that was never stored has an empty history. */
export function demandSetOf(record: NetworkRecord, name: string): DemandSetHistory {
  return record.demandSets.find((set) => set.name === name) ?? { name, lastRevision: 0, revisions: [] };
}

export function withDemandSet(record: NetworkRecord, changed: DemandSetHistory): NetworkRecord {
  return { ...record, demandSets: [...record.demandSets.filter((set) => set.name !== changed.name), changed] };
}

export function contentKeys(record: NetworkRecord): string[] {
  return [record.topology, ...record.demandSets].flatMap(({ revisions }) => revisions.map(({ content }) => content));
}
