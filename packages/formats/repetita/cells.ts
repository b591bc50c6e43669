/** Stricter than Number(), which also takes "0x10" and "Infinity". */
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const SPACE = /\s/;

/** More than any row has, so the rest of an endless line need not be kept. */
const MAX_CELLS = 16;
/** Whole numbers of up to this many digits are exact. */
const MAX_DIGITS = 15;
const NEWLINE = 10;
const ZERO = 48;

function isSpace(code: number): boolean {
  return code <= 32 ? code === 32 || (code >= 9 && code <= 13) : code >= 0xa0 && SPACE.test(String.fromCharCode(code));
}

/** Steps through the rows of cells in a text, skipping blank lines. It makes no string until one is asked for. */
export class Cells {
  /** The cells in the current row; zero at the end of the text. */
  count = 0;
  line = 0;
  /** Whether the last row that was read has no line break. */
  endsInsideRow = false;
  private readonly text: string;
  private readonly start = new Int32Array(MAX_CELLS);
  private readonly end = new Int32Array(MAX_CELLS);
  /** Each cell's value, or −1 if it is more than plain digits. */
  private readonly whole = new Float64Array(MAX_CELLS);
  private offset = 0;

  constructor(text: string) {
    this.text = text;
    this.advance();
  }

  advance(): void {
    const { text } = this;
    let at = this.offset;
    this.count = 0;
    while (this.count === 0 && at < text.length) {
      this.line++;
      while (at < text.length && text.charCodeAt(at) !== NEWLINE) {
        at = isSpace(text.charCodeAt(at)) ? at + 1 : this.readCell(at);
      }
      if (this.count > 0) this.endsInsideRow = at === text.length;
      at++;
    }
    this.offset = at;
  }

  /** Empty for a cell that the row lacks. */
  string(cell: number): string {
    return cell < this.count ? this.text.slice(this.start[cell], this.end[cell]) : "";
  }

  /** NaN unless the cell is a decimal number. */
  number(cell: number): number {
    if (cell < this.count && this.whole[cell] >= 0) return this.whole[cell];
    const written = this.string(cell);
    return DECIMAL.test(written) ? Number(written) : NaN;
  }

  row(): string {
    return Array.from({ length: this.count }, (_, cell) => this.string(cell)).join(" ");
  }

  private readCell(start: number): number {
    const { text } = this;
    let whole = 0;
    let end = start;
    for (; end < text.length && !isSpace(text.charCodeAt(end)); end++) {
      const digit = text.charCodeAt(end) - ZERO;
      whole = digit >= 0 && digit <= 9 && whole >= 0 ? 10 * whole + digit : -1;
    }
    if (this.count === MAX_CELLS) return end;
    this.start[this.count] = start;
    this.end[this.count] = end;
    this.whole[this.count] = end - start > MAX_DIGITS ? -1 : whole;
    this.count++;
    return end;
  }
}
