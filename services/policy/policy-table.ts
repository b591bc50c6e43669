import { setTimeout as sleep } from "node:timers/promises";
import { type CallOptions, PolicyRow } from "#api";
import { SrteError } from "#network";
import { changesLoad } from "#queries/optimize";
import { type Bus, KeyedQueue, TABLES, TableCopy } from "#runtime";

export const TABLE = TABLES.policies;
// The keys of the deployment's rows, which no policy can have. Every other row is a policy, under its name.
export const DEPLOYMENT_KEY = "";
export const COLORS_KEY = ":colors";
export const MSDS_KEY = ":msds";
export const ROLLOUT_KEY = ":rollout";
export const stepKey = (step: number) => `:step:${step}`;

export type Rows = ReadonlyMap<string, PolicyRow>;
/** Undefined deletes a row. */
export type Edits = Map<string, PolicyRow | undefined>;

/** The rows as they will be once a transaction's edits are stored. */
export class EditedRows {
  private readonly rows: Rows;
  private readonly edits: Edits;

  constructor(rows: Rows, edits: Edits) {
    this.rows = rows;
    this.edits = edits;
  }

  get(key: string): PolicyRow | undefined {
    return this.edits.has(key) ? this.edits.get(key) : this.rows.get(key);
  }

  set(key: string, row: PolicyRow | undefined): void {
    if (row || this.rows.has(key)) this.edits.set(key, row);
    else this.edits.delete(key);
  }
}

const MAX_ATTEMPTS = 50;

/** The stored intent of one network. Rows are replaced, never modified. */
export class PolicyTable {
  private readonly bus: Bus;
  private readonly network: string;
  private cached: { readonly copy: TableCopy<PolicyRow>; readonly reconnects: number } | undefined;
  private readonly queue = new KeyedQueue();

  constructor(bus: Bus, network: string) {
    this.bus = bus;
    this.network = network;
  }

  /** Lets `edit` see the newest rows, and stores what it sets, unless another writer came first: then it runs again. */
  transact<Result>(edit: (rows: Rows, edits: Edits) => Result, options: CallOptions): Promise<Result> {
    return this.queue.run(TABLE, async () => {
      for (let attempt = 1; ; attempt++) {
        const copy = this.currentCopy();
        await copy.refresh(options);
        const edits: Edits = new Map();
        const result = edit(copy.rows, edits);
        if (edits.size === 0) return result;
        // A network cannot be deleted while it has policies.
        const pinsNetwork =
          [...edits.values()].some((row) => row?.policy) ||
          [...copy.rows].some(([name, row]) => row.policy && !edits.has(name));
        const keepsLoad = ![...edits].some(([name, row]) => changesLoad(copy.rows.get(name), row));
        try {
          await copy.write(edits, { ...options, anyRevision: true, pinsNetwork, keepsLoad });
          return result;
        } catch (caught) {
          if (SrteError.from(caught).code !== "ABORTED" || attempt === MAX_ATTEMPTS) throw caught;
          await sleep(Math.random() * attempt);
        }
      }
    });
  }

  read(options: CallOptions): Promise<Rows> {
    return this.transact((rows) => new Map(rows), options);
  }

  /** The store may have been replaced during an outage, so a copy from before a reconnect is dropped. */
  private currentCopy(): TableCopy<PolicyRow> {
    const { bus, network } = this;
    if (this.cached?.reconnects !== bus.reconnects) {
      this.cached = { copy: new TableCopy(bus, PolicyRow, { network, table: TABLE }), reconnects: bus.reconnects };
    }
    return this.cached.copy;
  }
}
