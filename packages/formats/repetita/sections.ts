import { checkCount, type FieldError, quote } from "#network";
import { invalidLine, within } from "../errors.js";

/** A keyword with a count, a line of column names, then that many rows. */
export interface Section {
  readonly keyword: string;
  readonly list: "nodes" | "links" | "demands";
  /** The file's column names in order, each with the model's field that it fills. */
  readonly columns: Readonly<Record<string, string>>;
}

/** Stricter than Number(), which also takes "0x10" and "Infinity". */
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const KEYWORD = /^(?:NODES|EDGES|DEMANDS)$/i;

/** More than any row has, so that a file of one endless line is not split to its end. */
const MOST_CELLS = 16;

/** Walks a REPETITA file once, skipping blank lines. The cell accessors read the current row. */
export class SectionReader {
  readonly #text: string;
  readonly #read = new Map<string, { section: Section; rowLines: Int32Array }>();
  #offset = 0;
  #line = 0;
  /** The current row; empty at the end of the file. */
  #cells: string[] = [];
  #columns: string[] = [];
  #endsInsideRow = false;

  constructor(text: string) {
    this.#text = text;
    this.#advance();
  }

  rows<Row>(section: Section, readRow: () => Row): Row[] {
    const count = this.#readCount(section);
    const promise = `line ${this.#line} says ${section.keyword} ${count}`;
    this.#columns = Object.keys(section.columns);
    this.#advance();
    this.#skipColumnNames();

    const rows: Row[] = [];
    const rowLines = new Int32Array(count);
    this.#read.set(section.list, { section, rowLines });
    while (rows.length < count) {
      if (this.#cells.length === 0) this.#fail(`the file ends after ${rows.length} of its rows, but ${promise}`);
      if (this.#atKeyword()) this.#fail(`a new section starts after ${rows.length} of the rows, but ${promise}`);
      if (this.#cells.length !== this.#columns.length) this.#failRowWidth();
      rowLines[rows.length] = this.#line;
      rows.push(readRow());
      this.#advance();
    }
    if (this.#cells.length > 0 && !this.#atKeyword()) this.#fail(`${this.#found()} is one row too many: ${promise}`);
    return rows;
  }

  /** Checks that nothing is left, and returns the notices about the file. */
  finish(): string[] {
    if (this.#cells.length > 0) this.#fail(`expected the end of the file, found ${this.#found()}`);
    // A cut inside the very last number leaves a valid file. The missing line break is its only trace.
    if (!this.#endsInsideRow) return [];
    return [`line ${this.#line} has no line break at its end; if the file was cut short, its last number is wrong`];
  }

  label(): string {
    return this.#cells[0];
  }

  number(column: number): number {
    const cell = this.#cells[column];
    const value = DECIMAL.test(cell) ? Number(cell) : NaN;
    if (!Number.isFinite(value)) this.#fail(`${this.#columns[column]}: expected a finite number, not ${quote(cell)}`);
    return value;
  }

  /** Endpoints are row positions, whatever digits the labels start with. */
  node(column: number, names: readonly string[]): string {
    const cell = this.#cells[column];
    const name = DECIMAL.test(cell) ? names[Number(cell)] : undefined;
    if (name !== undefined) return name;
    const known = `the topology's ${names.length} nodes are numbered from 0`;
    return this.#fail(`${this.#columns[column]}: unknown node ${quote(cell)}; ${known}`);
  }

  explain({ list, index, field, problem, message }: FieldError): string {
    const read = this.#read.get(list);
    if (read === undefined) return message;
    const { columns } = read.section;
    const column = Object.keys(columns).find((name) => columns[name] === field);
    return `line ${read.rowLines[index]}: ${column}${field.endsWith("Mbps") ? " (as Mbit/s)" : ""}: ${problem}`;
  }

  #readCount({ keyword, list }: Section): number {
    const [word, count] = this.#cells;
    if (this.#cells.length !== 2 || word.toUpperCase() !== keyword || !/^\d+$/.test(count)) {
      this.#fail(`expected ${keyword} and a count, found ${this.#found()}`);
    }
    try {
      checkCount(list, Number(count));
    } catch (caught) {
      throw within(`line ${this.#line}`, caught);
    }
    return Number(count);
  }

  /** The names may be left out, but columns in another order would be misread. */
  #skipColumnNames(): void {
    const [first, second = ""] = this.#cells;
    if (first?.toLowerCase() !== "label" || DECIMAL.test(second)) return;
    const expected = this.#columns.join(" ");
    if (this.#cells.join(" ").toLowerCase() !== expected) {
      this.#fail(`expected the columns "${expected}", found ${this.#found()}`);
    }
    this.#advance();
  }

  #advance(): void {
    while (this.#offset < this.#text.length) {
      const lineBreak = this.#text.indexOf("\n", this.#offset);
      const end = lineBreak === -1 ? this.#text.length : lineBreak;
      const content = this.#text.slice(this.#offset, end).trim();
      this.#offset = end + 1;
      this.#line++;
      if (content === "") continue;
      this.#cells = content.split(/\s+/, MOST_CELLS);
      this.#endsInsideRow = lineBreak === -1;
      return;
    }
    this.#cells = [];
  }

  #atKeyword(): boolean {
    return this.#cells.length <= 2 && KEYWORD.test(this.#cells[0]);
  }

  #found(): string {
    return this.#cells.length === 0 ? "the end of the file" : quote(this.#cells.join(" "));
  }

  #failRowWidth(): never {
    const cut = this.#endsInsideRow && this.#cells.length < this.#columns.length ? "; the file looks cut short" : "";
    this.#fail(`expected ${this.#columns.length} columns (${this.#columns.join(" ")}), found ${this.#found()}${cut}`);
  }

  #fail(problem: string): never {
    throw invalidLine(this.#line, problem);
  }
}
