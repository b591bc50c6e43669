import { isDeepStrictEqual } from "node:util";
import type { CallOptions, PolicyRow, Transport } from "#api";
import { SrteError } from "#network";
import { type Log, Pacer, Wakeup } from "#runtime";
import { type Chore, delegatedChore } from "../pcep/delegations.js";
import { Intent, statusWithoutRouter } from "./decide.js";
import type { Model } from "../../packages/queries/policy/ted.js";
import { findPaths } from "../../packages/queries/policy/compute-paths.js";
import { identityOf, NAME_PREFIX, type PolicyTable, type Rows } from "./policy-table.js";
import type { Router } from "../pcep/pcc-session.js";

export interface Surroundings {
  readonly bus: Transport;
  readonly log: Log;
  readonly table: PolicyTable;
  readonly routers: ReadonlyMap<string, Router>;
  model(): Promise<Model>;
}

const RETRY_MS = 1_000;
/** Everything is looked at this often, which also repeats the orders that failed. */
const REVIEW_MS = 30_000;
const TIMEOUT_MS = 60_000;

/** By node: its router. The address that a router connects from counts for more than one that it names. */
export function routersByNode(model: Model, routers: Iterable<Router>): Map<number | undefined, Router> {
  const all = [...routers];
  const byClaim = all
    .filter(({ address }) => model.nodeAt(address) === undefined)
    .map((router) => [model.nodeAt(router.claimedAddress), router] as const);
  const found = new Map([...byClaim, ...all.map((router) => [model.nodeAt(router.address), router] as const)]);
  found.delete(undefined);
  return found;
}

/** Compares what this replica's routers have with what they should have, whenever either changes. */
export class Reconciler {
  private readonly around: Surroundings;
  private readonly news = new Wakeup();
  private readonly stirred = new Set<Router>();
  private seen: { readonly model: Model; readonly rows: Rows; readonly at: number } | undefined;
  /** Nodes whose session has ended, until their policies say so. */
  private readonly lost = new Set<string>();
  private held = new Set<string>();

  constructor(around: Surroundings) {
    this.around = around;
  }

  /** After a change of the network or the table, or of this router's state. */
  stir(router?: Router): void {
    if (router) this.stirred.add(router);
    this.news.notify();
  }

  async run(signal: AbortSignal): Promise<void> {
    for (let lastFailure = ""; !signal.aborted; ) {
      let failure = "";
      await this.pass({ signal, timeoutMs: TIMEOUT_MS }).catch((caught) => {
        failure = SrteError.from(caught).message;
        this.seen = undefined;
      });
      if (failure && failure !== lastFailure && !signal.aborted)
        this.around.log.warn({ details: failure }, "cannot look after the routers' paths");
      lastFailure = failure;
      await this.news.wait(signal, failure ? RETRY_MS : REVIEW_MS).catch(() => {});
    }
  }

  /** One round. It is public so that a replica that stops can have its policies marked. */
  async pass(options: CallOptions): Promise<void> {
    const { bus, table, routers } = this.around;
    const stirred = new Set(this.stirred);
    this.stirred.clear();
    if (routers.size + this.held.size + this.lost.size === 0) return;
    const [model, rows] = await Promise.all([this.around.model(), table.read(options)]);
    const earlier = this.seen?.model === model && performance.now() - this.seen.at < REVIEW_MS ? this.seen : undefined;
    const ready = [...routers.values()].filter(({ isSynchronized }) => isSynchronized);
    const byName = new Map(
      [...routersByNode(model, ready)].map(([node, router]) => [model.network.nodes.names[node ?? 0], router]),
    );
    for (const [name, row] of rows) {
      const router = byName.get(row.policy?.from ?? "");
      if (router && earlier?.rows.get(name) !== row) stirred.add(router);
    }

    this.seen = { model, rows, at: earlier?.at ?? performance.now() };

    const due = new Set(ready.filter((router) => !earlier || stirred.has(router)));
    const intents = intentsOf(model, rows, (name) => [byName.get(name)].find((router) => router && due.has(router)));
    const chores = [...intents, ...[...due].flatMap((router) => delegationsOf(model, router))];
    const outcomes = (
      await findPaths(
        bus,
        model,
        chores.flatMap(({ wish }) => wish ?? []),
        options,
      )
    ).values();
    const pacer = new Pacer(options);
    for (const chore of chores) {
      if (pacer.isDue()) await pacer.pause();
      try {
        chore.finish(chore.wish && outcomes.next().value);
      } catch (err) {
        // What one router reports must not hold up the others.
        this.around.log.error({ err, wish: chore.wish }, "cannot look after a path");
      }
    }
    await this.record(intents, new Set(byName.keys()), options);
  }

  private async record(intents: readonly Intent[], held: Set<string>, options: CallOptions): Promise<void> {
    for (const name of this.held) this.lost.add(name);
    for (const name of held) this.lost.delete(name);
    this.held = held;
    const changed = intents.filter(({ row, next }) => !isSameRow(row, next));
    if (changed.length + this.lost.size === 0) return;
    await this.around.table.transact((rows, edits) => {
      // A row that has changed meanwhile gets another round.
      for (const { policy, row, next } of changed)
        if (isDeepStrictEqual(rows.get(policy.name), row)) edits.set(policy.name, next);
      for (const [name, { policy, ...row }] of this.lost.size > 0 ? rows : []) {
        if (policy && this.lost.has(policy.from))
          edits.set(name, {
            ...row,
            policy: {
              ...policy,
              status: statusWithoutRouter(row.deleting, "the router has no session", policy.status?.labels),
            },
          });
      }
    }, options);
    this.lost.clear();
    this.news.notify();
  }
}

function intentsOf(model: Model, rows: Rows, routerAt: (node: string) => Router | undefined): Intent[] {
  const leaving = new Set(
    [...rows.values()].flatMap(({ policy, deleting }) => (policy && deleting ? identityOf(policy) : [])),
  );
  return [...rows.values()].flatMap((row) => {
    const router = row.policy && routerAt(row.policy.from);
    return router && row.policy ? new Intent(model, router, row, row.policy, leaving.has(identityOf(row.policy))) : [];
  });
}

/** A path with one of our names but no row is not ours to remove, and has lost its constraints, so it is left alone. */
function delegationsOf(model: Model, router: Router): Chore[] {
  return [...router.paths.values()].flatMap((path) =>
    path.name?.startsWith(NAME_PREFIX) ? [] : (delegatedChore(model, router, path) ?? []),
  );
}

function isSameRow(row: PolicyRow, next: PolicyRow | undefined): boolean {
  return next?.initiated === row.initiated && isDeepStrictEqual(next.policy?.status, row.policy?.status);
}
