import { Evidence } from "./evidence.js";
import { EMPTY, type State, stateAfter, step } from "./model.js";
import type { Operation } from "./operations.js";

// The depth-first search of Wing and Gong for an order of the calls, with Lowe's cache of visited configurations.

/** Counted from the last time that the search got further. */
const MAX_STEPS = 300_000;

export interface Configuration {
  readonly state: State;
  /** How many operations have started. */
  readonly started: number;
  /** Those of them that are not in the order yet. */
  readonly pending: readonly Operation[];
  /** The write that made `state`, and the configuration before it. */
  readonly last?: { readonly write: Operation; readonly before: Configuration } | undefined;
}

export interface SearchResult {
  /** The configuration that got furthest. */
  readonly furthest: Configuration;
  /** The operation that ends first of those that it could not place. Absent if there is an order. */
  readonly blocked?: Operation;
  /** False if there may be an order that the search had no steps left to find. */
  readonly isCertain: boolean;
}

/** Searches for an order of the operations that end by `until`. */
export function searchOrder(unsorted: readonly Operation[], until = Infinity): SearchResult {
  const operations = unsorted.toSorted((a, b) => (a.start < b.start ? -1 : Number(a.start > b.start)));
  const evidence = new Evidence(operations);
  let furthest = settle({ state: EMPTY, started: 0, pending: [] }, operations);
  const stack = [[furthest].values() as Iterator<Configuration, undefined>];
  const visited = new Set<string>();
  for (let steps = 0; stack.length > 0 && steps < MAX_STEPS; steps++) {
    const { value } = stack[stack.length - 1].next();
    if (!value) {
      stack.pop();
      continue;
    }
    const configuration = settle(value, operations);
    const { state, started, pending } = configuration;
    const reach = reachOf(pending);
    if (reach === Infinity || reach > until) return { furthest: configuration, isCertain: true };
    const key = JSON.stringify([started, pending.map(({ call }) => call.id), state]);
    if (visited.has(key)) continue;
    visited.add(key);
    if (reach > reachOf(furthest.pending)) {
      furthest = configuration;
      steps = 0;
    }
    stack.push(successors(configuration, evidence));
  }
  const reach = reachOf(furthest.pending);
  const blocked = furthest.pending.find(({ end, isOptional }) => !isOptional && end === reach);
  return { furthest, blocked, isCertain: stack.length === 0 };
}

/** The first end of an operation that must still be placed. Only operations that start by then can come next. */
function reachOf(pending: readonly Operation[]): number {
  return pending.reduce((reach, { end, isOptional }) => (isOptional ? reach : Math.min(reach, end)), Infinity);
}

/** Starts every operation that can come next. One that fits and changes nothing is placed at once, at no loss. */
function settle(configuration: Configuration, operations: readonly Operation[]): Configuration {
  const { state, last } = configuration;
  const staysPending = ({ call, isOptional }: Operation) => isOptional || stateAfter(state, call) !== state;
  const pending = configuration.pending.filter(staysPending);
  let { started } = configuration;
  for (; started < operations.length && operations[started].start <= reachOf(pending); started++) {
    if (staysPending(operations[started])) pending.push(operations[started]);
  }
  return { state, started, pending, last };
}

/** Acknowledged writes are tried first, in the order of their ends. */
function* successors(before: Configuration, evidence: Evidence): Iterator<Configuration, undefined> {
  const { state, started, pending } = before;
  const place = (write: Operation, after: State): Configuration => ({
    state: after,
    started,
    pending: pending.filter((other) => other !== write && (other.mayBeLate || !isOvertaken(other, write))),
    last: { write, before },
  });
  const required = pending.filter(({ isOptional }) => !isOptional);
  for (const write of required.toSorted((a, b) => a.end - b.end)) {
    const after = stateAfter(state, write.call);
    if (after) yield place(write, after);
  }
  for (const write of optionalWrites(pending)) {
    const result = step(state, write.call);
    if ("refusals" in result || result.state === state) continue;
    if (evidence.allows(state, result.state, required, started)) yield place(write, result.state);
  }
}

/**
 * Within a group, a write can stand in for any that starts and ends later, so those are left out. Where lateness is
 * allowed, any can stand in for another, and the newest is the likeliest to have been late.
 */
function optionalWrites(pending: readonly Operation[]): Operation[] {
  const optional = pending.filter(({ isOptional }) => isOptional);
  const ordered = [
    ...optional.filter((each) => each.mayBeLate).reverse(),
    ...optional.filter((each) => !each.mayBeLate),
  ];
  const firstEnds = new Map<string | undefined, number>();
  const writes: Operation[] = [];
  for (const write of ordered) {
    const firstEnd = firstEnds.get(write.group);
    if (write.group && firstEnd !== undefined && firstEnd <= write.end) continue;
    firstEnds.set(write.group, write.mayBeLate ? -Infinity : write.end);
    writes.push(write);
  }
  return writes;
}

/** Whether `write`, once it has taken effect, rules out that `other` still does. */
export function isOvertaken(other: Operation, write: Operation): boolean {
  return other.isOptional && other.end < write.start;
}

/** The writes that lead to a configuration, oldest first, each with the state before it. */
export function writesOf(configuration: Configuration): { readonly write: Operation; readonly before: State }[] {
  const writes = [];
  for (let { last } = configuration; last; last = last.before.last) {
    writes.push({ write: last.write, before: last.before.state });
  }
  return writes.reverse();
}
