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
  /** Of two columns for one field, the lower wins. */
  readonly rank: number;
  /** Why its values cannot be trusted. That is an error unless another column wins. */
  readonly problem?: string | undefined;
}

const LONGEST_HEADER = 100;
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
  // "Node A" is a header, but "A" is a node.
  if (header.length < 2 || header.length > LONGEST_HEADER) return undefined;
  const [, outside = "", inside = ""] = /^([^([]*)(?:[([]([^)\]]*))?/.exec(header) ?? [];
  const words = wordsOf(outside);
  for (const [key, { kind, names }] of Object.entries(fields)) {
    for (let kept = words.length; kept >= Math.max(0, words.length - (isDimension(kind) ? 3 : 0)); kept--) {
      const suffix = words.slice(kept).join("");
      const unit = isDimension(kind) ? (unitOf(kind, suffix) ?? unitIn(kind, inside)) : undefined;
      if (suffix !== "" && !(isDimension(kind) && unitOf(kind, suffix))) continue;
      const name = words.slice(0, kept).map((word) => word.toLowerCase());
      const spellings = [name.join(""), name.filter((word) => !FILLERS.has(word)).join("")];
      // A header that is only a unit, such as "Mbps" or "km".
      const rank =
        kept === 0 && suffix.length > 1 && key !== "roundTripUs"
          ? names.length
          : Math.max(...spellings.map((each) => names.indexOf(each)));
      if (rank < 0) continue;
      if (key === "cost" && MONEY.test(inside)) continue;
      const isRoundTrip = key === "delayUs" && ROUND_TRIP.test(inside);
      const problem = problemOf(kind, key, suffix, inside);
      return {
        ...{
          header,
          kind,
          problem,
          key: isRoundTrip ? "roundTripUs" : key,
          rank: rank + (problem ? PROBLEM_RANK_PENALTY : 0),
        },
        unit: names[rank] === "speedraw" ? unitOf("rate", "bps") : unit,
      };
    }
  }
  return undefined;
}

function problemOf(kind: Field["kind"], key: string, suffix: string, inside: string): string | undefined {
  if (!isDimension(kind)) return undefined;
  const [, afterNumber = ""] = /(?:^|[\s,])[\d.,^]*\d\s*([^\s,;\d]+)/.exec(inside) ?? [];
  if (unitIn(kind, ` ${afterNumber}`) || /(?:^|\s)[x×*]\s*\d|thousands|millions/i.test(inside))
    return "has a scale; multiply it out, and name a plain unit";
  if (key === "maxDelayUs" && ROUND_TRIP.test(inside)) return "is a round trip; give the bound for one way";
  return kind === "rate" ? rateUnitProblem(`${suffix} ${inside}`) : undefined;
}

/** By header: its column, or undefined for one that is not known or has a better rival. */
export function columnsFor(fields: Fields, headers: readonly string[]): (Column | undefined)[] {
  const columns = headers.map((header) => columnFor(fields, header));
  const best = new Map<string, Column>();
  for (const column of columns.filter((each) => each !== undefined).sort((a, b) => a.rank - b.rank)) {
    const rival = best.get(column.key);
    if (rival?.rank === column.rank)
      throw invalid(`${quote(rival.header)} and ${quote(column.header)} mean the same; remove or rename one`);
    if (!rival && column.problem) throw invalid(`${quote(column.header)} ${column.problem}`);
    if (!rival) best.set(column.key, column);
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
