import { quote } from "#network";

const NAMES_SHOWN = 6;

export function counted(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

export function listed(names: Iterable<string>): string {
  const all = [...names];
  return `${all.slice(0, NAMES_SHOWN).map(quote).join(", ")}${all.length > NAMES_SHOWN ? ` and ${all.length - NAMES_SHOWN} more` : ""}`;
}

/** A list with the notice, or an empty one if `occurrences` is false or zero. */
export function noticeIf(occurrences: number | boolean, notice: string): string[] {
  return occurrences ? [notice] : [];
}
