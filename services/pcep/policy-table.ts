import { setTimeout as sleep } from "node:timers/promises";
import { type CallOptions, type Policy, PolicyRow, type Transport } from "#api";
import { SrteError } from "#network";
import { KeyedQueue, TableCopy } from "#runtime";

export const TABLE = "policies";
export const DEPLOYMENT_KEY = "";
/** Before each policy's name on the routers. */
export const NAME_PREFIX = "srte-";

export type Rows = ReadonlyMap<string, PolicyRow>;
export type Edits = Map<string, PolicyRow | undefined>;

const MAX_ATTEMPTS = 50;

/** The stored intent of one network. Rows are replaced, never modified. */
export class PolicyTable {
  private readonly copy: TableCopy<PolicyRow>;
  private readonly turns = new KeyedQueue();

  constructor(bus: Transport, network: string) {
    this.copy = new TableCopy(bus, PolicyRow, { network, table: TABLE });
  }

  /** Lets `edit` see the newest rows, and stores what it sets, unless another writer came first: then it runs again. */
  transact<Result>(edit: (rows: Rows, edits: Edits) => Result, options: CallOptions): Promise<Result> {
    const { copy } = this;
    return this.turns.run(TABLE, async () => {
      for (let attempt = 1; ; attempt++) {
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
}

/** A router has one policy for each of these. */
export function identityOf({ from, to, color }: Pick<Policy, "from" | "to" | "color">): string {
  return JSON.stringify([from, to, color]);
}
