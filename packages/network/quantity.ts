import { SrteError } from "./errors.js";
import { quote } from "./quote.js";

/** Units by their lower-case spelling, each as a power of ten of the base unit. */
type Units = ReadonlyMap<string, number>;

const SECONDS: Units = new Map(Object.entries({ us: -6, µs: -6, μs: -6, ms: -3, s: 0 }));

const BITS_PER_SECOND: Units = new Map(
  ["", "k", "m", "g", "t"].flatMap((prefix, step) => [
    [`${prefix}bps`, 3 * step],
    [`${prefix}bit/s`, 3 * step],
  ]),
);

const QUANTITY = /^(\d+(?:\.\d*)?|\.\d+)\s*(\D+)$/;

/** Scales in decimal, so that 1.005ms is exactly 1005 µs. */
function parse(text: string, units: Units, resultPower: number, expected: string): number {
  const [, digits, unit = ""] = QUANTITY.exec(text.trim()) ?? [];
  const power = units.get(unit.toLowerCase());
  const value = power === undefined ? NaN : Number(`${digits}e${power - resultPower}`);
  if (!Number.isFinite(value)) throw new SrteError("INVALID_ARGUMENT", `expected ${expected}, not ${quote(text)}`);
  return value;
}

const TIME = "a time with its unit, such as 500us, 8ms or 1s";

export function parseDurationMs(text: string): number {
  return parse(text, SECONDS, -3, TIME);
}

export function parseDurationUs(text: string): number {
  return parse(text, SECONDS, -6, TIME);
}

/** Exact, since a rounded delay could seem to meet the bound that it breaks. */
export function formatDelay(us: number): string {
  return `${us / 1000} ms`;
}

export function parseRateMbps(text: string): number {
  if (text.includes("Bps")) {
    throw new SrteError("INVALID_ARGUMENT", `${quote(text)} could mean bytes; give bits per second, such as 10Gbps`);
  }
  return parse(text, BITS_PER_SECOND, 6, "a rate with its unit, such as 250Mbps or 10Gbps");
}
