import type { PlanSummary, Reaction } from "#api";
import { quote, SrteError } from "#network";
import { hashedId } from "#runtime";
import type { History } from "./history.js";

// What is stored about one network. docs/storage.md is the specification.

const RECORD_VERSION = 1;

export const NETWORKS = "networks";

export interface TopologySummary {
  readonly nodeCount: number;
  readonly linkCount: number;
  /** Only if there are several. */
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
  /** That of the record when it was stored. */
  readonly reactionVersion: number;
}

export interface Plans {
  readonly lastId: number;
  readonly lastSequence: number;
  /** Oldest first. */
  readonly entries: readonly PlanEntry[];
}

/** Another service's rows: those of the content, changed by the log. */
export interface Table {
  readonly name: string;
  readonly sequence: number;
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
    ...{ recordVersion: RECORD_VERSION, name, incarnation: "", reactionVersion: 0 },
    topology: { lastRevision: 0, revisions: [] },
    demandSets: [],
    tables: [],
    plans: { lastId: 0, lastSequence: 0, entries: [] },
  };
}

export function encodeRecord(record: NetworkRecord): Uint8Array {
  return Buffer.from(JSON.stringify(record));
}

export function decodeRecord(bytes: Uint8Array): NetworkRecord {
  const record: NetworkRecord = JSON.parse(new TextDecoder().decode(bytes));
  if (record.recordVersion === RECORD_VERSION) return { ...emptyRecord(record.name), ...record };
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
  throw new SrteError("NOT_FOUND", `there is no network named ${quote(record.name)}`);
}

/** A set that was never stored has an empty history. */
export function demandSetOf(record: NetworkRecord, name: string): DemandSetHistory {
  return record.demandSets.find((set) => set.name === name) ?? { name, lastRevision: 0, revisions: [] };
}

export function withDemandSet(record: NetworkRecord, changed: DemandSetHistory): NetworkRecord {
  return { ...record, demandSets: [...record.demandSets.filter((set) => set.name !== changed.name), changed] };
}

export function contentKeys(record: NetworkRecord): Set<string> {
  const revisions = [record.topology, ...record.demandSets].flatMap(
    (history): readonly { content: string }[] => history.revisions,
  );
  return new Set([...revisions, ...record.plans.entries, ...record.tables].flatMap(({ content }) => content ?? []));
}
