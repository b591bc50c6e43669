import { SrteError } from "./errors.js";
import { quote } from "./quote.js";

/** A unit is `factor` times ten to the `power` of the base unit. */
interface Unit {
  readonly power: number;
  readonly factor?: number;
}

/** By their lower-case spelling. */
type Units = ReadonlyMap<string, Unit>;

const SECONDS: Units = new Map<string, Unit>([
  ["us", { power: -6 }],
  ["µs", { power: -6 }],
  ["μs", { power: -6 }],
  ["ms", { power: -3 }],
  ["s", { power: 0 }],
  ["min", { power: 0, factor: 60 }],
  ["h", { power: 0, factor: 3600 }],
]);

const BITS_PER_SECOND: Units = new Map(
  ["", "k", "m", "g", "t"].flatMap((prefix, step) => [
    [`${prefix}bps`, { power: 3 * step }],
    [`${prefix}bit/s`, { power: 3 * step }],
  ]),
);

const QUANTITY = /^(\d+(?:\.\d*)?|\.\d+)\s*(\D+)$/;

/** Scales in decimal, so that 1.005ms is exactly 1005 µs. */
function parse(text: string, units: Units, resultPower: number, expected: string): number {
  const [, digits, unit = ""] = QUANTITY.exec(text.trim()) ?? [];
  const { power, factor = 1 } = units.get(unit.toLowerCase()) ?? {};
  const value = power === undefined ? NaN : factor * Number(`${digits}e${power - resultPower}`);
  if (!Number.isFinite(value)) throw new SrteError("INVALID_ARGUMENT", `expected ${expected}, not ${quote(text)}`);
  return value;
}

const TIME = "a time with its unit, such as 500us, 8ms, 1s, 10min or 2h";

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
