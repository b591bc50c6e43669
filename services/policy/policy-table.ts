import { setTimeout as sleep } from "node:timers/promises";
import { type CallOptions, type Policy, PolicyRow } from "#api";
import { SrteError } from "#network";
import { type Bus, KeyedQueue, TableCopy } from "#runtime";

export const TABLE = "policies";
export const DEPLOYMENT_KEY = "";
/** Before each policy's name on the routers. */
export const NAME_PREFIX = "srte-";

export type Rows = ReadonlyMap<string, PolicyRow>;
export type Edits = Map<string, PolicyRow | undefined>;

const MAX_ATTEMPTS = 50;

/** The stored intent of one network. Rows are replaced, never modified. */
export class PolicyTable {
  private readonly bus: Bus;
  private readonly network: string;
  private known: { readonly copy: TableCopy<PolicyRow>; readonly reconnects: number } | undefined;
  private readonly turns = new KeyedQueue();

  constructor(bus: Bus, network: string) {
    this.bus = bus;
    this.network = network;
  }

  /** Lets `edit` see the newest rows, and stores what it sets, unless another writer came first: then it runs again. */
  transact<Result>(edit: (rows: Rows, edits: Edits) => Result, options: CallOptions): Promise<Result> {
    return this.turns.run(TABLE, async () => {
      for (let attempt = 1; ; attempt++) {
        const copy = this.currentCopy();
        await copy.refresh(options);
        const edits: Edits = new Map();
        const result = edit(copy.rows, edits);
        const pinsNetwork =
          [...edits.values()].some((row) => row?.policy) ||
          [...copy.rows].some(([name, row]) => row.policy && !edits.has(name));
        try {
          if (edits.size > 0) await copy.write(edits, { ...options, anyRevision: true, pinsNetwork });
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

  /** After an outage the store may be another, whose writes have the same numbers. */
  private currentCopy(): TableCopy<PolicyRow> {
    const { bus, network } = this;
    if (this.known?.reconnects !== bus.reconnects) {
      this.known = { copy: new TableCopy(bus, PolicyRow, { network, table: TABLE }), reconnects: bus.reconnects };
    }
    return this.known.copy;
  }
}

/** A router has one policy for each of these. */
export function identityOf({ from, to, color }: Pick<Policy, "from" | "to" | "color">): string {
  return JSON.stringify([from, to, color]);
}
