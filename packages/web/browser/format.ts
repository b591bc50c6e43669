import type { Format, Value } from "../report/data.js";

const FORMATTERS: Record<Format, (value: number) => string> = {
  text: String,
  number: formatNumber,
  percent: (share) => `${(100 * share).toFixed(1)}%`,
  factor: (value) => `${significant(value, 4)}×`,
  delay: (us) => `${grouped(us / 1000, 3)} ms`,
  rate: formatRate,
};

export function formatValue(value: Value | undefined, format: Format): string {
  return typeof value === "number" ? FORMATTERS[format](value) : (value ?? "–");
}

/** Shortens a text to `maxLength` characters, of which the last is then an ellipsis. */
export function truncate(text: string, maxLength: number): string {
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}

function formatNumber(value: number): string {
  if (Math.abs(value) >= 1e15) return value.toExponential(3);
  if (Math.abs(value) >= 1000) return grouped(value, 0);
  return significant(value, 4);
}

function formatRate(mbps: number): string {
  if (mbps >= 1e6) return `${grouped(mbps / 1e6, 2)} Tbps`;
  if (mbps >= 1e3) return `${grouped(mbps / 1e3, 2)} Gbps`;
  return `${significant(mbps, 3)} Mbps`;
}

function grouped(value: number, maxDecimals: number): string {
  return value.toLocaleString("en-US", { maximumFractionDigits: maxDecimals });
}

/** Without trailing zeros. */
function significant(value: number, digits: number): string {
  return `${Number(value.toPrecision(digits))}`;
}
