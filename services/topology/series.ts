import { quote, SrteError } from "#network";
import type { History } from "./history.js";
import {
  type DemandSummary,
  demandSetOf,
  existing,
  type NetworkRecord,
  type TopologySummary,
  withDemandSet,
} from "./network-record.js";

/** One of the histories in a network's record. */
export interface Series<Summary> {
  readonly network: string;
  /** For errors. */
  readonly owner: string;
  /** Throws NOT_FOUND for one that is empty. */
  of(record: NetworkRecord): History<Summary>;
  replaced(record: NetworkRecord, history: History<Summary>): NetworkRecord;
}

export function topologySeries(network: string): Series<TopologySummary> {
  return {
    network,
    owner: `the network ${quote(network)}`,
    of: (record) => existing(record).topology,
    replaced: (record, topology) => ({ ...record, topology }),
  };
}

export function demandSeries(network: string, name: string): Series<DemandSummary> {
  return {
    network,
    owner: `the demand set ${quote(name)}`,
    of(record) {
      const set = demandSetOf(existing(record), name);
      if (set.revisions.length > 0) return set;
      throw new SrteError("NOT_FOUND", `the network ${quote(network)} has no demand set named ${quote(name)}`);
    },
    replaced: (record, history) => withDemandSet(record, { ...history, name }),
  };
}
