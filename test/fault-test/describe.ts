import type { Violation } from "./checker/violation.js";
import { type Call, type History, outcomeOf } from "./history.js";
import type { RunResult } from "./run.js";

const MAX_CALLS_SHOWN = 12;
/** Faults that ended so long before a violation's first call are shown with it. */
const FAULTS_BEFORE_MS = 3_000;

export function describeRun({ history, violations, storeLimit, seconds, folder }: RunResult): string {
  const outcomes = new Map<string, number>();
  for (const outcome of history.calls.map(outcomeOf)) outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1);
  const counts = Array.from(outcomes, ([outcome, count]) => `${count} ${outcome}`).join(", ");
  const size = `${history.calls.length} calls (${counts}) and ${history.faults.length} faults`;
  const summary = `${size} in ${seconds.toFixed(0)} s; the store was limited by ${storeLimit}.`;
  if (violations.length === 0) return `${summary}\nNo violation.`;
  const details = violations.map((violation) => describeViolation(violation, history));
  return [summary, ...details, `The history and the logs are in ${folder}; call N is "call-N" there.`].join("\n\n");
}

export function describeViolation({ kind, message, calls }: Violation, { faults }: History): string {
  const shown = calls.slice(0, MAX_CALLS_SHOWN);
  const from = Math.min(...shown.map(({ start }) => start)) - FAULTS_BEFORE_MS;
  const to = Math.max(...shown.map(({ start, end = start }) => end));
  const lines = [`${kind}: ${message}`, ...shown.map(describeCall)];
  if (calls.length > shown.length) lines.push(`and ${calls.length - shown.length} more calls`);
  for (const fault of faults.filter(({ start, end }) => end >= from && start <= to)) {
    lines.push(`${span(fault)} fault: ${fault.kind} ${fault.target}`);
  }
  return lines.join("\n  ");
}

function describeCall(call: Call): string {
  const { id, network, gateway, request, code = "no end", answer, message = "" } = call;
  const outcome = `${code} ${answer ? JSON.stringify(answer) : message}`;
  return `${span(call)} call ${id} on ${network} through ${gateway}: ${JSON.stringify(request)} -> ${outcome}`;
}

function span({ start, end }: { readonly start: number; readonly end?: number }): string {
  const seconds = (ms: number) => (ms / 1000).toFixed(3);
  return `[${seconds(start)}, ${end === undefined ? "…" : seconds(end)}]`;
}
