import { quote } from "#network";
import { invalid } from "../errors.js";

export type DecimalMark = "point" | "comma";

/** Digits with any marks, and what follows them. Spaces and apostrophes group digits in some countries. */
const NUMBER = /^([+\-−]?(?:[\d.,]|['’\s](?=\d{3}(?!\d)))*\d[.,]?)(e[+-]?\d+)?\s*(.*)$/is;
const FORMS = {
  point: /^[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?$/,
  comma: /^[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?$/,
};
const LONGEST_NUMBER = 100;

/** The number at the start of a cell, as it reads with each decimal mark, and the rest. */
export function readings(cell: string): { point?: string; comma?: string; rest: string } {
  const [, written, exponent = "", rest = cell] = (cell.length <= LONGEST_NUMBER && NUMBER.exec(cell)) || [];
  if (written === undefined) return { rest };
  const digits = written.replace("−", "-").replaceAll(/['’\s]/g, "");
  return {
    ...(FORMS.point.test(digits) && { point: digits.replaceAll(",", "") + exponent }),
    ...(FORMS.comma.test(digits) && { comma: digits.replaceAll(".", "").replace(",", ".") + exponent }),
    rest,
  };
}

/** The decimal mark of the unambiguous cells, such as 0,5. It is "both" if they disagree, and undefined without any. */
export function markShownBy(cells: Iterable<string>): DecimalMark | "both" | undefined {
  let shown: DecimalMark | undefined;
  for (const cell of cells) {
    const { point, comma } = /[.,]/.test(cell) ? readings(cell) : { point: undefined, comma: undefined };
    // A cell that reads with both marks, or with neither, shows nothing.
    if (!point === !comma) continue;
    if (shown === (point ? "comma" : "point")) return "both";
    shown = point ? "point" : "comma";
  }
  return shown;
}

/** `guess` decides a number such as 1,234, which reads in both ways, where no mark is known. */
export function decimalOf(
  cell: string,
  mark: DecimalMark | undefined,
  guess: (cell: string) => DecimalMark | undefined,
): { decimal: string; rest: string } {
  const found = readings(cell);
  const isAmbiguous = found.point && found.comma && found.point !== found.comma;
  const evident = found.point ? "point" : "comma";
  const chosen = isAmbiguous ? (mark ?? guess(cell)) : evident;
  if (!chosen)
    throw invalid(
      `${quote(cell)} could be ${Number(found.point)} or ${Number(found.comma)}; give --decimal point or --decimal comma`,
    );
  const decimal = found[chosen];
  if (decimal === undefined) throw invalid(`expected a number, not ${quote(cell)}`);
  return { decimal, rest: found.rest };
}
