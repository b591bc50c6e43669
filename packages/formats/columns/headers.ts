import { quote } from "#network";
import { invalid } from "../errors.js";
import type { Field, Fields } from "./fields.js";
import { type Dimension, rateUnitProblem, type Unit, unitOf } from "./units.js";

export interface Column {
  readonly header: string;
  /** The field that it fills. */
  readonly key: string;
  readonly kind: Field["kind"];
  readonly unit: Unit | undefined;
  /** Of two columns for one field, the one with the lower rank is used. */
  readonly rank: number;
  /** Why its values cannot be trusted. That is an error unless another column fills the field. */
  readonly problem?: string | undefined;
}

const LONGEST_HEADER = 100;
/** As in "bits per second". */
const MAX_UNIT_WORDS = 3;
/** Ranks a column with a problem after every sound one. */
const PROBLEM_RANK_PENALTY = 100;
const MONEY = /\p{Sc}|\b(?:eur|euros?|usd|gbp|chf|jpy|month|monthly|year|mrc)\b/iu;
const ROUND_TRIP = /\b(?:rtt|round.?trip|two.?way)\b/i;
const FILLERS = new Set(
  "link edge node router site city pop device host hostname name in igp isis is ospf one way avg average mean".split(
    " ",
  ),
);

/** A header is a known name, perhaps with filler words, and perhaps with a unit at its end or in brackets. */
export function columnFor(fields: Fields, header: string): Column | undefined {
  // One letter is a node's name, as in a matrix, though "Node A" is a header.
  if (header.length < 2 || header.length > LONGEST_HEADER) return undefined;
  const [, outside = "", bracketed = ""] = /^([^([]*)(?:[([]([^)\]]*))?/.exec(header) ?? [];
  const words = wordsOf(outside);
  for (const [key, field] of Object.entries(fields)) {
    const match = matchField(key, field, words);
    if (!match || (key === "cost" && MONEY.test(bracketed))) continue;
    const { kind, names } = field;
    const { rank, suffix } = match;
    const unit = isDimension(kind) ? (unitOf(kind, suffix) ?? unitIn(kind, bracketed)) : undefined;
    const problem = problemOf(kind, key, suffix, bracketed);
    return {
      header,
      kind,
      problem,
      key: key === "delayUs" && ROUND_TRIP.test(bracketed) ? "roundTripUs" : key,
      rank: rank + (problem ? PROBLEM_RANK_PENALTY : 0),
      // The Topology Zoo's LinkSpeedRaw is in bit/s.
      unit: names[rank] === "speedraw" ? unitOf("rate", "bps") : unit,
    };
  }
  return undefined;
}

/** Tries a header's words as one of the field's names, followed by a `suffix` that is a unit or empty. */
function matchField(
  key: string,
  { kind, names }: Field,
  words: readonly string[],
): { rank: number; suffix: string } | undefined {
  const fewestKept = Math.max(0, words.length - (isDimension(kind) ? MAX_UNIT_WORDS : 0));
  for (let kept = words.length; kept >= fewestKept; kept--) {
    const suffix = words.slice(kept).join("");
    if (suffix !== "" && !(isDimension(kind) && unitOf(kind, suffix))) continue;
    // A header that is only a unit, such as "Mbps" or "km", ranks after every name.
    if (kept === 0 && suffix.length > 1 && key !== "roundTripUs") return { rank: names.length, suffix };
    const name = words.slice(0, kept).map((word) => word.toLowerCase());
    const withoutFillers = name.filter((word) => !FILLERS.has(word));
    const rank = Math.max(names.indexOf(name.join("")), names.indexOf(withoutFillers.join("")));
    if (rank >= 0) return { rank, suffix };
  }
  return undefined;
}

function problemOf(kind: Field["kind"], key: string, suffix: string, bracketed: string): string | undefined {
  if (!isDimension(kind)) return undefined;
  const [, afterNumber = ""] = /(?:^|[\s,])[\d.,^]*\d\s*([^\s,;\d]+)/.exec(bracketed) ?? [];
  if (unitIn(kind, ` ${afterNumber}`) || /(?:^|\s)[x×*]\s*\d|thousands|millions/i.test(bracketed))
    return "has a scale; multiply it out, and name a plain unit";
  if (key === "maxDelayUs" && ROUND_TRIP.test(bracketed)) return "is a round trip; give the bound for one way";
  return kind === "rate" ? rateUnitProblem(`${suffix} ${bracketed}`) : undefined;
}

/** By header: its column, or undefined for one that is not known, or whose field a better column fills. */
export function columnsFor(fields: Fields, headers: readonly string[]): (Column | undefined)[] {
  const columns = headers.map((header) => columnFor(fields, header));
  const best = new Map<string, Column>();
  for (const column of columns.filter((each) => each !== undefined).sort((a, b) => a.rank - b.rank)) {
    const chosen = best.get(column.key);
    if (chosen?.rank === column.rank)
      throw invalid(`${quote(chosen.header)} and ${quote(column.header)} mean the same; remove or rename one`);
    if (!chosen && column.problem) throw invalid(`${quote(column.header)} ${column.problem}`);
    if (!chosen) best.set(column.key, column);
  }
  return columns.map((column) => (column && best.get(column.key) === column ? column : undefined));
}

/** The first unit among the words of a text. Single letters count only alone. */
export function unitIn(dimension: Dimension, text: string): Unit | undefined {
  const words = text.split(/[\s,;:()[\]]+/).filter((word) => word.length > 2 || /^[mµμun]s$/i.test(word));
  return [text, ...words].map((each) => unitOf(dimension, each)).find((unit) => unit !== undefined);
}

export function isDimension(kind: Field["kind"]): kind is Dimension {
  return kind === "rate" || kind === "time" || kind === "length";
}

function wordsOf(text: string): string[] {
  return (
    text
      .replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)/gu, " ")
      .match(/[\p{L}\d]+(?:(?<=b|bits?|bytes?)\/s(?:ec)?\b)?/giu) ?? []
  );
}
