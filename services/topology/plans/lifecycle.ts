import { type LoadState, type LoadVersion, PlanState, type PlanSummary, type Situation } from "#api";
import { quote, SrteError } from "#network";
import { TABLES } from "#runtime";
import { newestOf } from "../history.js";
import { checkDemandSetName } from "../names.js";
import { demandSetOf, existing, type NetworkRecord, type PlanEntry } from "../network-record.js";

// The rules of plans, as changes to a network's record. A plan is checked and installed in the same compare-and-set
// that every update of the network goes through, so a stale one cannot slip in.

const { PLAN_STATE_PROPOSED: PROPOSED, PLAN_STATE_INSTALLED: INSTALLED, PLAN_STATE_REPLACED: REPLACED } = PlanState;
const { PLAN_STATE_REJECTED: REJECTED, PLAN_STATE_STALE: STALE } = PlanState;

export function installedEntry(record: NetworkRecord): PlanEntry | undefined {
  return existing(record).plans.entries.find(({ summary }) => summary.state === INSTALLED);
}

export function entryOf(record: NetworkRecord, id: number): PlanEntry {
  const found = existing(record).plans.entries.find(({ summary }) => summary.id === id);
  if (found) return found;
  throw new SrteError("NOT_FOUND", `the network ${quote(record.name)} has no plan ${id}`);
}

/** A proposal goes stale without being written to. */
export function summaryOf(record: NetworkRecord, { summary }: PlanEntry): PlanSummary {
  return summary.state === PROPOSED && whyStale(record, summary) ? { ...summary, state: STALE } : summary;
}

/** Keeps the newest `keep` plans, the installed one and its base. */
export function withPlan(
  record: NetworkRecord,
  given: Omit<PlanEntry, "reactionVersion">,
  install: boolean,
  keep: number,
) {
  const { plans, reactionVersion } = record;
  const summary = { ...given.summary, id: plans.lastId + 1, state: PROPOSED, storedAt: new Date().toISOString() };
  const entries = [...plans.entries, { ...given, summary, reactionVersion }];
  const added = withState(
    { ...record, plans: { ...plans, lastId: summary.id, entries } },
    summary.id,
    install ? INSTALLED : PROPOSED,
  );
  const installed = installedEntry(added)?.summary;
  const kept = added.plans.entries.filter(
    ({ summary: { id } }, at) => at >= entries.length - keep || id === installed?.id || id === installed?.basePlan,
  );
  return { ...added, plans: { ...added.plans, entries: kept } };
}

export function withDecision(record: NetworkRecord, id: number, isApproved: boolean): NetworkRecord {
  const { summary } = entryOf(record, id);
  const state = isApproved ? INSTALLED : REJECTED;
  // A retry of a call whose answer was lost must not fail.
  if (summary.state === state) return record;
  if (summary.state !== PROPOSED) {
    const word = PlanState[summary.state].replace("PLAN_STATE_", "").toLowerCase();
    throw new SrteError("FAILED_PRECONDITION", `plan ${id} is ${word}, so it awaits no verdict`);
  }
  const problem = isApproved && whyStale(record, summary);
  if (problem) throw new SrteError("FAILED_PRECONDITION", `plan ${id} is stale: ${problem}`);
  return withState(record, id, state, isApproved ? new Date().toISOString() : undefined);
}

export function situationOf(record: NetworkRecord): Situation | undefined {
  const { name, reaction, reactionVersion, incarnation } = record;
  if (!reaction) return undefined;
  const network = { name, revision: newestOf(record.topology).revision };
  const demandSet = { name: reaction.demandSet, revision: demandRevision(record, reaction.demandSet) };
  const newest = record.plans.entries.at(-1);
  const installed = installedEntry(record);
  const loadVersion = loadVersionOf(record);
  const isUpToDate = ({ summary, ...entry }: PlanEntry): boolean => {
    const { policies = 0, reservations = 0 } = summary.loadVersion ?? {};
    const isSameSet = summary.demandSet?.name === demandSet.name;
    return (
      entry.reactionVersion === reactionVersion &&
      summary.network?.revision === network.revision &&
      (isSameSet ? summary.demandSet?.revision : entry.reactionDemandRevision) === demandSet.revision &&
      policies === loadVersion.policies &&
      reservations === loadVersion.reservations
    );
  };
  // A proposal for other demands neither answers the reaction, nor undoes the answer that the installed plan gave.
  const isAboutOthers = newest?.summary.demandSet?.name !== demandSet.name;
  const isInstalledAnswer = isAboutOthers && installed !== undefined && !installed.isReaction && isUpToDate(installed);
  const handled = isInstalledAnswer || (newest !== undefined && isUpToDate(newest));
  const installedPlan = installed?.summary.id ?? 0;
  const mayFollowUp = newest?.isReaction === true && newest.summary.state === INSTALLED;
  return {
    network,
    demandSet,
    reaction,
    reactionVersion,
    installedPlan,
    handled,
    mayFollowUp,
    incarnation,
    loadVersion,
  };
}

export function loadStateOf(record: NetworkRecord): LoadState {
  const installed = installedEntry(record)?.summary;
  const name = checkDemandSetName("demandSet", installed?.demandSet?.name ?? "");
  return {
    version: loadVersionOf(record),
    installedPlan: installed?.id ?? 0,
    demandSet: { name, revision: demandRevision(record, name) },
    policySequence: record.tables.find((table) => table.name === TABLES.policies)?.sequence ?? 0,
  };
}

function loadVersionOf({ tables }: NetworkRecord): LoadVersion {
  const versionOf = (table: string) => tables.find(({ name }) => name === table)?.loadSequence ?? 0;
  return { policies: versionOf(TABLES.policies), reservations: versionOf(TABLES.reservations) };
}

function withState(record: NetworkRecord, id: number, state: PlanState, approvedAt?: string): NetworkRecord {
  const sequence = record.plans.lastSequence + 1;
  const entries = record.plans.entries.map((entry) => {
    const { summary } = entry;
    if (summary.id === id) {
      const { reaction } = record;
      const overridesReaction = state === INSTALLED && reaction && reaction.demandSet !== summary.demandSet?.name;
      return {
        ...entry,
        ...(approvedAt && { approvedAt }),
        ...(overridesReaction && { reactionDemandRevision: demandRevision(record, reaction.demandSet) }),
        summary: { ...summary, state, sequence },
      };
    }
    return state === INSTALLED && summary.state === INSTALLED
      ? { ...entry, summary: { ...summary, state: REPLACED } }
      : entry;
  });
  return { ...record, plans: { ...record.plans, lastSequence: sequence, entries } };
}

/** Says why a plan no longer fits the network, or returns undefined if it does. */
export type Staleness = (record: NetworkRecord, summary: PlanSummary) => string | undefined;

export function whyStale(record: NetworkRecord, summary: PlanSummary): string | undefined {
  const { network, demandSet } = summary;
  return (
    moved("the network's revision", newestOf(record.topology).revision, network?.revision) ??
    moved("the demands' revision", demandRevision(record, demandSet?.name ?? ""), demandSet?.revision) ??
    whyBaseIsStale(record, summary) ??
    whyLoadIsStale(record, summary)
  );
}

function whyLoadIsStale(record: NetworkRecord, { loadVersion: then }: PlanSummary): string | undefined {
  if (!then) return undefined;
  const now = loadVersionOf(record);
  if (now.policies !== then.policies) return "an operator's policy has changed, or the routes that routers refuse";
  const hasOtherReservations = then.reservations !== undefined && now.reservations !== then.reservations;
  return hasOtherReservations ? "the reservations have changed" : undefined;
}

export function whyBaseIsStale(record: NetworkRecord, { basePlan }: PlanSummary): string | undefined {
  return moved("the installed plan", installedEntry(record)?.summary.id ?? 0, basePlan);
}

function moved(what: string, now: number, then = 0): string | undefined {
  return now === then ? undefined : `${what} was ${then} and is now ${now}`;
}

function demandRevision(record: NetworkRecord, name: string): number {
  return demandSetOf(record, name).revisions.at(-1)?.revision ?? 0;
}
