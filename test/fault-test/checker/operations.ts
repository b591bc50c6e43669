import { type Call, isWrite, outcomeOf } from "../history.js";

/** A call's place in the search for an order. */
export interface Operation {
  readonly call: Call;
  /** It took effect no earlier than this. */
  readonly start: number;
  readonly end: number;
  /** Its outcome is unknown, so it may be left out, or take effect after its end. */
  readonly isOptional: boolean;
  /** Optional writes of one group differ only in their times: they ask for the same, and no answer names them. */
  readonly group?: string | undefined;
  /** It may even take effect after a write that started after its end. Only an explanation allows that. */
  readonly mayBeLate?: boolean;
}

/** The calls on one network, with each list of all networks reduced to what it says of this one. */
export function callsOn(network: string, calls: readonly Call[]): Call[] {
  return calls.flatMap((call): Call[] => {
    if (call.request.type !== "list") return call.network === network ? [call] : [];
    if (!call.answer) return [];
    const revision = call.answer.networks?.[network];
    if (revision !== undefined) return [{ ...call, network, answer: { revision } }];
    return [{ ...call, network, code: "NOT_FOUND", answer: undefined, message: "it is not listed" }];
  });
}

/** The calls on one network that say something about its state, or may have changed it. */
export function operationsOf(calls: readonly Call[]): Operation[] {
  const seen = new Set(calls.flatMap(writersSeenBy));
  const startsBefore = latestStartsBefore(calls);
  return calls.flatMap((call): Operation[] => {
    const { id, request, answer, start, end = Infinity } = call;
    const outcome = outcomeOf(call);
    if (outcome !== "acknowledged" && outcome !== "refused") {
      // A reservation that nobody saw explains nothing.
      const mayMatter = request.type === "reserve" ? seen.has(id) : isWrite(call);
      const group = seen.has(id) ? undefined : JSON.stringify(request);
      return mayMatter ? [{ call, start, end, isOptional: true, group }] : [];
    }
    if (!dependsOnState(call)) return [];
    if (request.type !== "path") return [{ call, start, end, isOptional: false }];
    // A path may be answered from an old revision, so it counts as having started before that revision was written.
    const revision = answer?.revision ?? request.minRevision;
    return [{ call, start: Math.min(start, startsBefore(revision)), end, isOptional: false }];
  });
}

function writersSeenBy({ request, answer }: Call): readonly number[] {
  if (request.type === "release" && answer?.released) return [request.reservation];
  return answer?.reservations ?? answer?.planWriters ?? Object.values(answer?.writers ?? {});
}

function dependsOnState({ request, code }: Call): boolean {
  if (code === "RESOURCE_EXHAUSTED" || request.type === "optimize") return false;
  if (request.type === "path") return code === "OK" || request.minRevision > 0;
  // These calls may lose a race with other writes, whatever the state.
  return code !== "ABORTED" || !["reserve", "release", "listReservations", "export"].includes(request.type);
}

/** For a revision: a time at which it had not been written yet, since a call that started then made an earlier one. */
function latestStartsBefore(calls: readonly Call[]): (revision: number) => number {
  const starts = new Map<number, number>();
  for (const call of calls) {
    const { request, answer, start } = call;
    const writesTopology = isWrite(call) && "series" in request && request.series === "topology";
    if (writesTopology && answer?.revision) starts.set(answer.revision, start);
  }
  const newest = Math.max(0, ...starts.keys());
  return (revision) => {
    let earlier = Math.min(revision - 1, newest);
    while (earlier > 0 && !starts.has(earlier)) earlier--;
    return starts.get(earlier) ?? -Infinity;
  };
}
