import { checkCount, type EntryError, quote } from "#network";
import { invalidLine, within } from "../errors.js";
import { Cells } from "./cells.js";

/** A keyword with a count, a line of column names, then that many rows. */
export interface Section {
  readonly keyword: string;
  readonly list: "nodes" | "links" | "demands";
  /** The file's column names in order, each with the model's field that it fills. */
  readonly columns: Readonly<Record<string, string>>;
}

const KEYWORD = /^(?:NODES|EDGES|DEMANDS)$/i;

/** Walks a REPETITA file once, skipping blank lines. The cell accessors read the current row. */
export class SectionReader {
  readonly #cells: Cells;
  readonly #read = new Map<string, { section: Section; rowLines: Int32Array }>();
  #columns: string[] = [];

  constructor(text: string) {
    this.#cells = new Cells(text);
  }

  rows<Row>(section: Section, readRow: () => Row): Row[] {
    const count = this.#readCount(section);
    const declared = `line ${this.#cells.line} says ${section.keyword} ${count}`;
    this.#columns = Object.keys(section.columns);
    this.#cells.advance();
    this.#skipColumnNames();

    const rows: Row[] = [];
    const rowLines = new Int32Array(count);
    this.#read.set(section.list, { section, rowLines });
    while (rows.length < count) {
      if (this.#cells.count === 0) this.#fail(`the file ends after ${rows.length} of its rows, but ${declared}`);
      if (this.#atKeyword()) this.#fail(`a new section starts after ${rows.length} of the rows, but ${declared}`);
      if (this.#cells.count !== this.#columns.length) this.#failRowWidth();
      rowLines[rows.length] = this.#cells.line;
      rows.push(readRow());
      this.#cells.advance();
    }
    if (this.#cells.count > 0 && !this.#atKeyword()) this.#fail(`${this.#found()} is one row too many: ${declared}`);
    return rows;
  }

  /** Checks that nothing is left, and returns the notices about the file. */
  finish(): string[] {
    if (this.#cells.count > 0) this.#fail(`expected the end of the file, found ${this.#found()}`);
    // A cut inside the very last number leaves a valid file. The missing line break is its only trace.
    if (!this.#cells.endsInsideRow) return [];
    return [
      `line ${this.#cells.line} has no line break at its end; if the file was cut short, its last number is wrong`,
    ];
  }

  label(): string {
    return this.#cells.string(0);
  }

  number(column: number): number {
    const value = this.#cells.number(column);
    if (Number.isFinite(value)) return value;
    return this.#fail(`${this.#columns[column]}: expected a finite number, not ${quote(this.#cells.string(column))}`);
  }

  /** Endpoints are row positions, whatever digits the labels start with. */
  node(column: number, names: readonly string[] | undefined): string {
    if (!names) return `${this.number(column)}`;
    const name = names[this.#cells.number(column)];
    if (name !== undefined) return name;
    const known = `the topology's ${names.length} nodes are numbered from 0`;
    return this.#fail(`${this.#columns[column]}: unknown node ${quote(this.#cells.string(column))}; ${known}`);
  }

  explain({ list, index, key: field, problem, message }: EntryError): string {
    const read = this.#read.get(list);
    if (read === undefined) return message;
    const { columns } = read.section;
    const column = Object.keys(columns).find((name) => columns[name] === field);
    return `line ${read.rowLines[index]}: ${column}${field.endsWith("Mbps") ? " (as Mbit/s)" : ""}: ${problem}`;
  }

  #readCount({ keyword, list }: Section): number {
    const word = this.#cells.string(0);
    const count = this.#cells.string(1);
    if (this.#cells.count !== 2 || word.toUpperCase() !== keyword || !/^\d+$/.test(count)) {
      this.#fail(`expected ${keyword} and a count, found ${this.#found()}`);
    }
    try {
      checkCount(list, Number(count));
    } catch (caught) {
      throw within(`line ${this.#cells.line}`, caught);
    }
    return Number(count);
  }

  /** The names may be left out, but columns in another order would be misread. */
  #skipColumnNames(): void {
    if (this.#cells.string(0).toLowerCase() !== "label" || !Number.isNaN(this.#cells.number(1))) return;
    const expected = this.#columns.join(" ");
    if (this.#cells.row().toLowerCase() !== expected) {
      this.#fail(`expected the columns "${expected}", found ${this.#found()}`);
    }
    this.#cells.advance();
  }

  #atKeyword(): boolean {
    return this.#cells.count <= 2 && KEYWORD.test(this.#cells.string(0));
  }

  #found(): string {
    return this.#cells.count === 0 ? "the end of the file" : quote(this.#cells.row());
  }

  #failRowWidth(): never {
    const cut =
      this.#cells.endsInsideRow && this.#cells.count < this.#columns.length ? "; the file looks cut short" : "";
    this.#fail(`expected ${this.#columns.length} columns (${this.#columns.join(" ")}), found ${this.#found()}${cut}`);
  }

  #fail(problem: string): never {
    throw invalidLine(this.#cells.line, problem);
  }
}
