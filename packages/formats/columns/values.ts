import { type LabelBlock, quote } from "#network";
import type { Place } from "../assembly.js";
import { invalid, within } from "../errors.js";
import { parseJson } from "../native/parse-json.js";
import { groupsAt } from "../native/shape.js";
import type { ReadOptions } from "../options.js";
import type { Field, Fields } from "./fields.js";
import { type Column, isDimension } from "./headers.js";
import { type DecimalMark, decimalOf } from "./numbers.js";
import { type Dimension, rateUnitProblem, scaled, type Unit, unitOf } from "./units.js";

interface Kinds extends Record<Dimension | "number" | "area", number> {
  text: string;
  flag: boolean;
  state: boolean;
  list: string[];
  blocks: LabelBlock[];
}

export type Values<Known extends Fields> = { -readonly [Key in keyof Known]?: Kinds[Known[Key]["kind"]] };

/** What spreadsheets and databases write for no value. */
const NO_VALUE = /^(?:|[-–—?]|#?n\/?a|null|none|nan|unknown)$/i;
const YES = /^(?:true|yes|y|1|x|up|active|enabled|ok|wahr|vrai)$/i;
const NO = /^(?:false|no|n|0|down|inactive|disabled|failed|falsch|faux)$/i;
const DEFAULT_UNITS = {
  rate: ["Mbps", "rateUnit", " (--rate-unit)"],
  time: ["ms", "delayUnit", " (--delay-unit)"],
  length: ["km", undefined, ""],
} as const;

export function isBlank({ kind }: Column, cell: string): boolean {
  return kind === "text" ? cell === "" : NO_VALUE.test(cell);
}

/** Reads cells or attributes by their columns, and notes what it had to assume. */
export class ValueReader {
  readonly notices = new Set<string>();
  private readonly options: ReadOptions;
  private readonly mark: DecimalMark | undefined;
  private readonly guess: (cell: string) => DecimalMark | undefined;

  constructor(
    options: ReadOptions,
    mark?: DecimalMark,
    guess: (cell: string) => DecimalMark | undefined = () => undefined,
  ) {
    this.options = options;
    this.mark = mark;
    this.guess = (cell) => {
      const guessed = guess(cell);
      if (guessed) this.notices.add(`the decimal mark is taken to be a ${guessed} (--decimal)`);
      return guessed;
    };
  }

  row<Known extends Fields>(
    columns: readonly (Column | undefined)[],
    cells: readonly string[],
    place: Place,
  ): Values<Known> {
    const values: Record<string, Kinds[Field["kind"]]> = {};
    for (let at = 0; at < columns.length; at++) {
      const column = columns[at];
      const cell = cells[at] ?? "";
      if (!column || isBlank(column, cell)) continue;
      try {
        values[column.key] = this.value(column, cell);
      } catch (caught) {
        throw within(`${place()}: ${column.header}`, caught);
      }
    }
    return values as Values<Known>;
  }

  private value(column: Column, cell: string): Kinds[Field["kind"]] {
    const { kind } = column;
    if (kind === "text") return cell;
    if (kind === "list")
      return cell.startsWith("[")
        ? groupsAt("the list", parseJson(cell))
        : cell
            .split(/[,;|]/)
            .map((name) => name.trim())
            .filter(Boolean);
    if (kind === "blocks") return cell.split(/[,;|]/).map(blockOf);
    if (kind === "flag" || kind === "state") {
      if (YES.test(cell) || NO.test(cell)) return YES.test(cell);
      throw invalid(`expected ${kind === "flag" ? "yes or no" : "up or down"}, not ${quote(cell)}`);
    }
    // OSPF writes an area ID like an IPv4 address.
    if (kind === "area" && /^\d{1,3}(?:\.\d{1,3}){3}$/.test(cell))
      return cell.split(".").reduce((area, byte) => 256 * area + Number(byte), 0);
    const { decimal, rest } = decimalOf(cell, this.mark, this.guess);
    if (!isDimension(kind)) {
      if (rest !== "" && rest !== "°") throw invalid(`expected a number, not ${quote(cell)}`);
      return Number(decimal);
    }
    const value = scaled(decimal, this.unitFor(kind, column, cell, rest));
    if (kind !== "time") return value;
    // A delay bound is rounded down, so that it is never loosened.
    return column.key === "maxDelayUs" ? Math.floor(value) : Math.round(value);
  }

  private unitFor(dimension: Dimension, column: Column, cell: string, written: string): Unit {
    const problem = dimension === "rate" && written && rateUnitProblem(written);
    if (problem) throw invalid(`${quote(cell)} ${problem}`);
    if (column.problem) throw invalid(column.problem);
    const [defaultUnit, option, flag] = DEFAULT_UNITS[dimension];
    const given = option && this.options[option];
    if (!written && column.unit) return column.unit;
    // TopoHub's "dist" is known to be in km.
    if (!written && !given && column.header !== "dist")
      this.notices.add(`${quote(column.header)} has no unit, and is read as ${defaultUnit}${flag}`);
    const unit = unitOf(dimension, written || given || defaultUnit);
    if (!unit) throw invalid(`expected a number with a unit such as ${defaultUnit}, not ${quote(cell)}`);
    // "10 k" under "(Mbps)" could be 10 kbit/s or 10,000 Mbit/s.
    if (
      dimension === "rate" &&
      /^k$/i.test(written) &&
      column.unit?.power !== unit.power &&
      column.unit?.power !== -6
    ) {
      throw invalid(`${quote(cell)} could mean kbit/s or thousands; write the whole unit`);
    }
    return unit;
  }
}

function blockOf(text: string): LabelBlock {
  const [, first, last] = /^\s*(\d+)\s*[-–\s]\s*(\d+)\s*$/.exec(text.slice(0, 100)) ?? [];
  if (!first) throw invalid(`expected a range of labels such as 16000-23999, not ${quote(text)}`);
  return { start: Number(first), size: Number(last) - Number(first) + 1 };
}
