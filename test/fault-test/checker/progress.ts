import { type Call, type History, isWrite } from "../history.js";
import type { Violation } from "./violation.js";

const MIN_ACKNOWLEDGED_SHARE = 0.25;
/** A kind of call that was tried less often may have failed by chance. */
const MIN_TRIES = 20;

/** A suite that fails every call breaks no other rule. */
export function checkProgress({ calls, faults }: History): Violation[] {
  const problems: string[] = [];
  const worked = calls.filter(hasWorked);
  if (worked.length < MIN_ACKNOWLEDGED_SHARE * calls.length) {
    problems.push(`only ${worked.length} of ${calls.length} calls worked`);
  }
  if (!worked.some(isWrite)) problems.push("no write worked");
  for (const kind of new Set(calls.map(kindOf))) {
    const tries = calls.filter((call) => kindOf(call) === kind);
    if (tries.length >= MIN_TRIES && !tries.some(hasWorked)) problems.push(`none of ${tries.length} "${kind}" worked`);
  }
  const wasFull = calls.some(({ code }) => code === "RESOURCE_EXHAUSTED");
  if (!wasFull && faults.some(({ kind }) => kind === "fill")) {
    problems.push("the store was to be filled, but no call got RESOURCE_EXHAUSTED");
  }
  return problems.map((message) => ({ kind: "no-progress", message, calls: [] }));
}

function hasWorked({ answer }: Call): boolean {
  return answer !== undefined && answer.accepted !== false && answer.released !== false;
}

function kindOf({ request }: Call): string {
  return "series" in request ? `${request.type} ${request.series}` : request.type;
}
