export type Dimension = "rate" | "time" | "length";

/** A value in this unit is `factor · 10^power` of the model's: Mbit/s, µs or km. */
export interface Unit {
  readonly power: number;
  readonly factor?: number;
}

const TIMES: readonly [RegExp, Unit][] = [
  [/^(?:ns|nsec|nanoseconds?)$/, { power: -3 }],
  [/^(?:[uµμ]s|[uµμ]secs?|microseconds?|micros)$/, { power: 0 }],
  [/^(?:ms|msecs?|milliseconds?|millis)$/, { power: 3 }],
  [/^(?:s|secs?|seconds?)$/, { power: 6 }],
];
const LENGTHS: readonly [RegExp, Unit][] = [
  [/^(?:km|kilomet(?:er|re)s?)$/, { power: 0 }],
  [/^(?:m|met(?:er|re)s?)$/, { power: -3 }],
  [/^(?:mi|miles?)$/, { power: 0, factor: 1.609344 }],
];
/** Such as 10G, 10GE, Gbps, Gbit/s and bytes/s. */
const RATE =
  /^(?=.)(?:([kmgt])(?:ilo|ega?|iga?|era)?)?(?:(?<=g)b?e|(bits?|bytes?|b)(?:ps|\/s(?:ec)?|persec(?:ond)?)?)?$/;

/** Why a unit, or a text that names one, cannot be read as a rate. */
export function rateUnitProblem(text: string): string | undefined {
  // "MB/s" and "GB" should be bytes, but are often written for bits.
  if (/B\s*(?:ps|\/\s*s)|(?<!\p{L})[kKMGT]i?B\b/u.test(text)) return "could mean bytes or bits; write bit/s or bytes/s";
  const isOther = /%|\b(?:percent|[kmg]?pps|packets?|pkts?)\b|(?:bytes?|octets?)\b(?!\s*(?:\/|per\s*)\s*s)/i.test(text);
  return isOther ? "is not a rate; give it in a unit such as Mbps" : undefined;
}

export function unitOf(dimension: Dimension, text: string): Unit | undefined {
  const name = text.toLowerCase().replaceAll(/\s/g, "");
  if (dimension !== "rate")
    return (dimension === "time" ? TIMES : LENGTHS).find(([pattern]) => pattern.test(name))?.[1];
  const [found, prefix = "", base = ""] = RATE.exec(name) ?? [];
  return found === undefined
    ? undefined
    : { power: 3 * ["", "k", "m", "g", "t"].indexOf(prefix) - 6, factor: base.startsWith("byte") ? 8 : 1 };
}

/** Scales in decimal, so that 1.005 ms is exactly 1005 µs. */
export function scaled(decimal: string, { power, factor = 1 }: Unit): number {
  const [digits, exponent = 0] = decimal.toLowerCase().split("e");
  return Number(`${digits}e${Number(exponent) + power}`) * factor;
}
