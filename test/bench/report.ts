import { availableParallelism, cpus, totalmem } from "node:os";

export interface Table {
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export interface Measure {
  readonly name: string;
  readonly result: string;
  readonly target: string;
  readonly verdict: "met" | "MISSED" | "not measured";
}

type Format = (value: number) => string;

function format(digits: number, unit = "", scale = 1): Format {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return (value) => (Number.isFinite(value) ? (value * scale).toLocaleString("en-US", options) + unit : "–");
}

export const whole = format(0);
export const percent = format(2, "%", 100);
export const milliseconds = format(0, " ms");
export const fineMilliseconds = format(2, " ms");
export const fineMicroseconds = format(2, " µs");
export const megabytes = format(0, " MB");
export const times = format(2, "×");
export const utilization = format(4);

export function atLeast(name: string, value: number, target: number, show: Format): Measure {
  return { name, result: show(value), target: `at least ${show(target)}`, verdict: value >= target ? "met" : "MISSED" };
}

export function atMost(name: string, value: number, target: number, show: Format): Measure {
  return { name, result: show(value), target: `at most ${show(target)}`, verdict: value <= target ? "met" : "MISSED" };
}

export function notMeasured(measure: Measure, reason: string): Measure {
  return { ...measure, result: reason, verdict: "not measured" };
}

export function measureTable(measures: readonly Measure[]): Table {
  return {
    header: ["Measure", "Result", "Target", "Verdict"],
    rows: measures.map(({ name, result, target, verdict }) => [name, result, target, verdict]),
  };
}

export function markdown({ header, rows }: Table): string {
  const line = (cells: readonly string[]) => `| ${cells.join(" | ")} |`;
  return [line(header), `|${"---|".repeat(header.length)}`, ...rows.map(line)].join("\n");
}

export function hardware(): string {
  const processor = `${cpus()[0]?.model.trim() ?? "unknown processor"}, ${availableParallelism()} cores`;
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `Hardware: ${processor}, ${memory}; ${process.platform} ${process.arch}, Node ${process.versions.node}.`;
}
