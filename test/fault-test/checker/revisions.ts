import { type Call, isWrite } from "../history.js";
import type { Violation } from "./violation.js";

/**
 * No revision of a topology or demand set is acknowledged to two writes. The search would find that too, but it stops at
 * the first violation, and may blame a given-up deletion for a network that has in fact been lost.
 */
export function checkRevisionsUnique(calls: readonly Call[]): Violation[] {
  const writers = new Map<string, Call>();
  for (const call of calls.filter(isWrite)) {
    const { request, answer } = call;
    if (!("series" in request) || !answer) continue;
    const revision = `revision ${answer.revision} of the ${request.series}`;
    const first = writers.get(revision);
    if (first) return [{ kind: "lost-write", message: `${revision} was acknowledged twice`, calls: [first, call] }];
    writers.set(revision, call);
  }
  return [];
}
