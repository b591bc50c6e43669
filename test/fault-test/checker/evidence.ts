import type { Call } from "../history.js";
import type { State } from "./model.js";
import type { Operation } from "./operations.js";

const SERIES = ["topology", "demands"] as const;

/**
 * Tells the search which given-up writes are worth trying. Numbers and ids are never used twice, so a fact about one
 * never holds again once it has ceased to, and a write that ends a fact which an answer still needs cannot be next.
 */
export class Evidence {
  /** By fact: the index of the last operation that needs it. */
  private readonly lastNeeded = new Map<string, number>();
  /** The highest revisions that any call names. */
  private readonly highest = { topology: 0, demands: 0 };

  /** `operations` are in the order of their starts. */
  constructor(operations: readonly Operation[]) {
    const { lastNeeded, highest } = this;
    for (const [at, { call }] of operations.entries()) {
      const { request, answer } = call;
      for (const fact of factsNeededBy(call)) lastNeeded.set(fact, at);
      const series = "series" in request ? request.series : "topology";
      const expected = request.type === "update" ? request.expectedRevision : undefined;
      highest[series] = Math.max(highest[series], answer?.revision ?? 0, expected ?? 0);
      if (request.type !== "putPlan") continue;
      highest.topology = Math.max(highest.topology, request.revision);
      highest.demands = Math.max(highest.demands, request.demandRevision);
    }
  }

  /** Whether the state may change so, while `required` and the operations from `started` on are still to be placed. */
  allows(before: State, after: State, required: readonly Operation[], started: number): boolean {
    // One revision that nobody saw may explain a refusal. A second explains nothing more.
    if (SERIES.some((series) => after[series].revision > this.highest[series] + 1)) return false;
    const kept = factsOf(after);
    const ended = factsOf(before).filter((fact) => !kept.includes(fact));
    if (ended.some((fact) => (this.lastNeeded.get(fact) ?? -1) >= started)) return false;
    return !required.some(({ call }) => factsNeededBy(call).some((fact) => ended.includes(fact)));
  }
}

function factsOf(state: State): string[] {
  const facts = [`last plan ${state.lastPlan}`, ...state.reservations.map((id) => `reservation ${id}`)];
  for (const series of SERIES) {
    const { revision, writers } = state[series];
    facts.push(`last ${series} ${revision}`);
    if (writers) facts.push(`stored ${series} ${revision}`);
  }
  return facts;
}

/** Some of the facts that held just before an acknowledged call. */
function factsNeededBy({ request, answer }: Call): string[] {
  if (!answer) return [];
  const { revision = 0, plan = 0, reservations = [], released } = answer;
  switch (request.type) {
    case "put":
      return [`last ${request.series} ${revision - 1}`];
    case "update":
      return [`stored ${request.series} ${revision - 1}`];
    case "get":
      return [`stored ${request.series} ${revision}`];
    case "putPlan":
      return [`last plan ${plan - 1}`, `stored topology ${request.revision}`];
    case "release":
      return released ? [`reservation ${request.reservation}`] : [];
    default:
      return [`stored topology ${revision}`, ...reservations.map((id) => `reservation ${id}`)];
  }
}
