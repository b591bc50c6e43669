import { InvalidArgumentError } from "commander";
import { parseDurationMs, parseDurationUs, parseRateMbps } from "#network";

// Parsers of flag values. Commander prints the flag and its value before the message that a parser throws.

const UINT32_MAX = 2 ** 32 - 1;
const LONGEST_TIMER_MS = 24 * 86_400_000;

export function wholeNumber(least: number, most = UINT32_MAX): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

const UNSIGNED_DECIMAL = /^(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

function unsigned(text: string, expected: string): number {
  if (UNSIGNED_DECIMAL.test(text) && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError(`Expected ${expected}.`);
}

/** "0.95" or "95%". */
export function share(text: string): number {
  const expected = "a share from 0 up, such as 0.95 or 95%";
  return text.endsWith("%") ? unsigned(text.slice(0, -1), expected) / 100 : unsigned(text, expected);
}

export function number(text: string): number {
  return unsigned(text, "a number from 0 up");
}

export function exponent(text: string): number {
  return /^inf(?:inity)?$/i.test(text) ? Infinity : unsigned(text, "a number from 0 up, or inf");
}

export function durationMs(text: string): number {
  refuseBareM(text);
  return withUnit(parseDurationMs, text, "a time with its unit, such as 500ms, 2s, 10min or 8h");
}

/** For a time that a timer waits out. One that is set to 25 days or more fires at once. */
export function timerMs(text: string): number {
  const ms = durationMs(text);
  if (ms > LONGEST_TIMER_MS) throw new InvalidArgumentError("Expected at most 24 days.");
  return ms;
}

/** "10m" is minutes in many tools, but is also "10ms" with a letter missing. */
function refuseBareM(text: string): void {
  const [, amount] = /^([\d.]+)\s*m$/i.exec(text.trim()) ?? [];
  if (amount) throw new InvalidArgumentError(`Write ${amount}min for minutes, or ${amount}ms for milliseconds.`);
}

/** Rounded down to whole microseconds, so that a delay bound is never loosened. */
export function durationUs(text: string): number {
  refuseBareM(text);
  const us = withUnit(parseDurationUs, text, "a time with its unit, such as 500us or 8ms");
  if (us > UINT32_MAX) throw new InvalidArgumentError("Expected at most 71 minutes.");
  return Math.floor(us);
}

export function rateMbps(text: string): number {
  return withUnit(parseRateMbps, text, "a rate in bits per second, such as 250Mbps or 10Gbps");
}

function withUnit(parse: (text: string) => number, text: string, expected: string): number {
  try {
    return parse(text);
  } catch {
    throw new InvalidArgumentError(`Expected ${expected}.`);
  }
}

/** An unset shell variable gives an empty value, which must not pass for the default. */
export function nonEmpty(text: string): string {
  if (text === "") throw new InvalidArgumentError("It must not be empty.");
  return text;
}

export function repeatable(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, nonEmpty(text)];
}

/** Repeatable NAME=VALUE. A name may hold "=" itself. */
export function assignments<Value>(parse: (text: string) => Value) {
  return (text: string, earlier: readonly [string, Value][] = []): [string, Value][] => {
    const at = text.lastIndexOf("=");
    if (at < 1) throw new InvalidArgumentError("Expected NAME=VALUE.");
    return [...earlier, [text.slice(0, at), parse(text.slice(at + 1))]];
  };
}
