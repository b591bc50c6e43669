import { isDeepStrictEqual } from "node:util";
import type { CallOptions, PolicyRow } from "#api";
import { computePaths, type HeadEnd, ReconcileLoop, type Round, type Southbound } from "#queries/policy";
import { followForever, Pacer, tableClient } from "#runtime";
import { CandidatePathSync } from "./candidate-path-sync.js";
import type { Dependencies } from "./dependencies.js";
import { COLORS_KEY, DEPLOYMENT_KEY, EditedRows, MSDS_KEY, type Rows, TABLE } from "./policy-table.js";
import { followReports, markOutdated } from "./refusals.js";
import { policiesToCome } from "./rollout.js";
import { identityOf, planPoliciesIn, rowWithoutSession } from "./rows.js";
import { changedMsds, storeMsds } from "./session-msds.js";

interface RowChange {
  readonly name: string;
  readonly before: PolicyRow;
  /** Undefined deletes the row. */
  readonly after: PolicyRow | undefined;
}

const SHUTDOWN_TIMEOUT_MS = 2_000;

/**
 * Brings the head-ends of one southbound in line with the stored policies, and stores each policy's status.
 * It writes only the rows of head-ends that it has or had a session with, so replicas can share the routers.
 */
export class Reconciler {
  private readonly deps: Dependencies;
  private readonly southbound: Southbound;
  private readonly loop: ReconcileLoop<HeadEnd>;
  private lastRows: Rows = new Map();
  /** The names of the head-ends that had a session in the last round. */
  private connected: ReadonlySet<string> = new Set();
  /** The names of those whose session has ended, until their policies' statuses say so. */
  private readonly disconnected = new Set<string>();
  /** The sessions that have been through a round. */
  private readonly known = new WeakSet<HeadEnd>();
  /** How many notices the table's watch has sent, and how many it had sent when the table was last found empty. */
  private notices = 0;
  private emptyAtNotice = -1;

  constructor(deps: Dependencies, southbound: Southbound) {
    this.deps = deps;
    this.southbound = southbound;
    this.loop = new ReconcileLoop({
      log: deps.log,
      subject: "the policies",
      loadTed: deps.loadTed,
      isIdle: () => southbound.sessionCount + this.connected.size + this.disconnected.size === 0,
      reconcile: (round) => this.reconcile(round),
    });
    const seen = new WeakSet<HeadEnd>();
    southbound.onChange((headEnd) => {
      // Routers that only delegate LSPs can report thousands of changes, none of which concerns a policy.
      // A new session still needs a round, for its MSD.
      if (this.emptyAtNotice !== this.notices || !seen.has(headEnd)) this.loop.markDirty(headEnd);
      seen.add(headEnd);
    });
  }

  /** Once `signal` fires, it marks its head-ends' policies as having no session, and resolves. */
  async run(signal: AbortSignal): Promise<void> {
    const { bus, log, network } = this.deps;
    // A table's watch also reports each new revision of its network.
    const watch = () => tableClient(bus).watchTable({ network, table: TABLE }, { signal });
    const onNotice = () => {
      this.notices++;
      this.loop.wake();
    };
    await Promise.all([this.loop.run(signal), followForever("the policies", watch, onNotice, signal, log)]);
    this.setConnected(new Set());
    await this.store([], new Set(), new Map(), { timeoutMs: SHUTDOWN_TIMEOUT_MS }).catch(() => {});
  }

  private async reconcile(round: Round<HeadEnd>): Promise<void> {
    const { ted, options } = round;
    const { notices } = this;
    const rows = await this.deps.table.read(options);
    this.emptyAtNotice = rows.size === Number(rows.has(COLORS_KEY)) + Number(rows.has(MSDS_KEY)) ? notices : -1;
    const { names } = ted.network.nodes;
    const headEnds = new Map(Array.from(this.southbound.headEnds(ted), ([node, headEnd]) => [names[node], headEnd]));
    const syncs = this.dueSyncs(round, rows, headEnds);
    this.lastRows = rows;
    const changes = await this.runSyncs(round, syncs);
    this.setConnected(new Set(headEnds.keys()));
    const msds = Array.from(headEnds, ([name, { msd }]): [string, number] => [name, msd]);
    const newSessions = this.newSessionsWithRefusals(rows, headEnds);
    await this.store(changes, newSessions, changedMsds(rows, ted.network, msds), options);
    for (const headEnd of headEnds.values()) this.known.add(headEnd);
  }

  private newSessionsWithRefusals(rows: Rows, headEnds: ReadonlyMap<string, HeadEnd>): Set<string> {
    const names = new Set<string>();
    for (const { headEnd: name } of rows.get(DEPLOYMENT_KEY)?.deployment?.refused ?? []) {
      const headEnd = headEnds.get(name);
      if (headEnd && !this.known.has(headEnd)) names.add(name);
    }
    return names;
  }

  /** One for each policy of a head-end that is dirty, or that has a row which changed or went. */
  private dueSyncs(round: Round<HeadEnd>, rows: Rows, headEnds: ReadonlyMap<string, HeadEnd>): CandidatePathSync[] {
    const withChangedRows = new Set<string>();
    const beingWithdrawn = new Set<string>();
    for (const [name, row] of rows) {
      if (!row.policy) continue;
      if (this.lastRows.get(name) !== row) withChangedRows.add(row.policy.from);
      if (row.deleting) beingWithdrawn.add(identityOf(row.policy));
    }
    // A row that has gone may have held back the creation of its successor.
    for (const [name, { policy }] of this.lastRows) {
      if (policy && !rows.has(name)) withChangedRows.add(policy.from);
    }
    const syncs: CandidatePathSync[] = [];
    for (const row of rows.values()) {
      const { policy } = row;
      const headEnd = policy && headEnds.get(policy.from);
      if (!headEnd || !(round.isDirty(headEnd) || withChangedRows.has(policy.from))) continue;
      const hasPredecessor = beingWithdrawn.has(identityOf(policy));
      syncs.push(new CandidatePathSync(round.ted, headEnd, { row, policy, hasPredecessor }));
    }
    return syncs;
  }

  private async runSyncs({ ted, options }: Round<HeadEnd>, syncs: readonly CandidatePathSync[]): Promise<RowChange[]> {
    const { bus, log } = this.deps;
    const queries = syncs.flatMap(({ query }) => query ?? []);
    const results = await computePaths(bus, ted, queries, options);
    const resultByQuery = new Map(queries.map((query, at) => [query, results[at]]));
    const pacer = new Pacer(options);
    const changes: RowChange[] = [];
    for (const sync of syncs) {
      if (pacer.isDue()) await pacer.pause();
      const { row: before, policy } = sync.stored;
      const best = sync.query && resultByQuery.get(sync.query);
      try {
        const after = sync.run(best);
        if (!isUnchanged(before, after)) changes.push({ name: policy.name, before, after });
      } catch (err) {
        // What one router reports must not hold up the others.
        log.error({ err, policy: policy.name }, "cannot reconcile a policy");
      }
    }
    return changes;
  }

  private setConnected(names: ReadonlySet<string>): void {
    for (const name of this.connected) this.disconnected.add(name);
    for (const name of names) this.disconnected.delete(name);
    this.connected = names;
  }

  private async store(
    changes: readonly RowChange[],
    newSessions: ReadonlySet<string>,
    msds: ReadonlyMap<string, number>,
    options: CallOptions,
  ): Promise<void> {
    const { disconnected } = this;
    if (changes.length + disconnected.size + newSessions.size + msds.size === 0) return;
    await this.deps.table.transact((rows, edits) => {
      // A row that has changed meanwhile is left for the next round.
      for (const { name, before, after } of changes) {
        if (isDeepStrictEqual(rows.get(name), before)) edits.set(name, after);
      }
      const changed = [...edits.values()].filter((row) => row !== undefined);
      const edited = new EditedRows(rows, edits);
      followReports(edited, changed, newSessions);
      storeMsds(edited, msds);
      if (mayChangePolicies(rows, msds)) markOutdated(edited);
      if (disconnected.size === 0) return;
      for (const [name, row] of rows) {
        if (row.policy && disconnected.has(row.policy.from)) edits.set(name, rowWithoutSession(row, row.policy));
      }
    }, options);
    disconnected.clear();
    // A path whose claim is now stored can be created.
    this.loop.wake();
  }
}

/** With other MSDs, a route that was left out may fit, or a policy may no longer. */
function mayChangePolicies(rows: Rows, msds: ReadonlyMap<string, number>): boolean {
  if (msds.size === 0) return false;
  if (rows.get(DEPLOYMENT_KEY)?.deployment?.skipped.length) return true;
  const policies = [...planPoliciesIn(rows), ...policiesToCome(rows)];
  return policies.some(({ from, segments }) => segments.length > (msds.get(from) ?? Infinity));
}

function isUnchanged(before: PolicyRow, after: PolicyRow | undefined): boolean {
  if (after?.initiated !== before.initiated || after.refused !== before.refused) return false;
  return isDeepStrictEqual(after.policy?.status, before.policy?.status);
}
