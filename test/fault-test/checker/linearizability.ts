import { type Call, isWrite, outcomeOf } from "../history.js";
import { stateAfter } from "./model.js";
import { type Operation, operationsOf } from "./operations.js";
import { isOvertaken, type SearchResult, searchOrder, writesOf } from "./search.js";
import type { Violation } from "./violation.js";

/** An explanation looks only at writes that ended at most so long before the call that it must explain. */
const EXPLANATION_WINDOW_MS = 30_000;
const WRITES_SHOWN = 4;

/**
 * Whether one network behaved as one copy. Only its first violation is found, since its state is unknown from there on.
 * The violation is named for the rule that has to be dropped for the search to get past it.
 */
export function checkLinearizable(calls: readonly Call[]): Violation[] {
  const operations = operationsOf(calls);
  const result = searchOrder(operations);
  const { blocked } = result;
  if (!blocked) return [];
  if (!result.isCertain) {
    return [{ kind: "undecided", message: "the search found no order, nor that there is none", calls: [blocked.call] }];
  }
  return [lateCommit(operations, blocked) ?? refusedWrite(calls, operations, blocked) ?? unexplained(result, blocked)];
}

function isRecent({ start, end = Infinity }: Call, blocked: Operation): boolean {
  return start <= blocked.end && end >= blocked.call.start - EXPLANATION_WINDOW_MS;
}

/** An order that gets past `blocked` if some calls may be late: each that is, with a write that overtook it. */
function orderWithLate(operations: readonly Operation[], blocked: Operation, mayBeLate: (call: Call) => boolean) {
  const relaxed = operations.map((each) => ({ ...each, mayBeLate: mayBeLate(each.call) }));
  const result = searchOrder(relaxed, blocked.end);
  if (result.blocked) return undefined;
  const writes = writesOf(result.furthest).map(({ write }) => write);
  return writes.flatMap((write, at) => {
    const later = write.isOptional ? writes.slice(0, at).findLast((other) => isOvertaken(write, other)) : undefined;
    return later ? [{ late: write.call, later: later.call }] : [];
  });
}

function lateCommit(operations: readonly Operation[], blocked: Operation): Violation | undefined {
  let pairs = orderWithLate(operations, blocked, (call) => isRecent(call, blocked)) ?? [];
  // The first order found may have late writes that it can do without.
  for (const { late } of [...pairs]) {
    const others = pairs.map((pair) => pair.late).filter((call) => call !== late);
    pairs = orderWithLate(operations, blocked, (call) => others.includes(call)) ?? pairs;
  }
  if (pairs.length === 0) return undefined;
  const [{ late, later }] = pairs;
  const involved = pairs.flatMap((pair) => [pair.late, pair.later]);
  const message =
    `call ${blocked.call.id} fits only if a given-up write took effect after one that started later, ` +
    `such as call ${late.id} after call ${later.id}`;
  return { kind: "late-commit", message, calls: [...new Set([late, later, blocked.call, ...involved])] };
}

function refusedWrite(
  calls: readonly Call[],
  operations: readonly Operation[],
  blocked: Operation,
): Violation | undefined {
  const isRefused = (call: Call) => outcomeOf(call) === "refused" || call.answer?.accepted === false;
  const refused = calls.filter((call) => isWrite(call) && isRefused(call) && isRecent(call, blocked));
  const asGivenUp = refused.map((call): Operation => {
    const { request, start, end = Infinity } = call;
    const valid = request.type === "update" ? { ...request, invalid: false, expectedRevision: 0 } : request;
    return { call: { ...call, request: valid, answer: undefined }, start, end, isOptional: true };
  });
  const result = searchOrder([...operations, ...asGivenUp], blocked.end);
  if (result.blocked) return undefined;
  const applied = writesOf(result.furthest).map(({ write }) => write.call.id);
  const visible = refused.filter(({ id }) => applied.includes(id));
  if (visible.length === 0) return undefined;
  const message = `call ${visible[0].id} was refused, but call ${blocked.call.id} shows that it took effect`;
  return { kind: "refused-write-visible", message, calls: [...visible, blocked.call] };
}

function unexplained({ furthest }: SearchResult, { call }: Operation): Violation {
  const writes = writesOf(furthest);
  const lastFit = writes.findLastIndex(({ before }) => stateAfter(before, call));
  const missing = writes.slice(lastFit).find(({ write }) => !write.isOptional && write.end < call.start);
  const recent = writes.slice(-WRITES_SHOWN).map(({ write }) => write.call);
  if (lastFit >= 0 && missing) {
    const message = `call ${call.id} was answered as if call ${missing.write.call.id} had not been acknowledged before`;
    return { kind: "lost-write", message, calls: [...new Set([missing.write.call, ...recent, call])] };
  }
  const message = `call ${call.id} fits no order of the calls; the last state was ${JSON.stringify(furthest.state)}`;
  return { kind: "not-linearizable", message, calls: [...recent, call] };
}
