import { FieldError } from "./errors.js";

/** What a numeric setting allows, in words and as a test. The test must fail for NaN. */
export type Rule = readonly [expected: string, allows: (value: number) => boolean];

export function between(least: number, most: number): Rule {
  const [from, to] = [least, most].map((end) =>
    String(end).replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ",")),
  );
  return [`from ${from} to ${to}`, (value) => value >= least && value <= most];
}

export const TIME_LIMIT: Rule = [
  "above 0 and at most 86,400,000 ms (one day)",
  (value) => value > 0 && value <= 86_400_000,
];

/** Returns a request's optional number, unless the rule forbids it. */
export function checkSetting<Value extends number | undefined>(
  field: string,
  value: Value,
  [expected, allows]: Rule,
): Value {
  if (value === undefined || allows(value)) return value;
  throw new FieldError(field, `must be ${expected}, not ${value}`);
}

/** What an enum's value stands for. A newer client may send one that is not known here. */
export function checkChoice<Choice>(field: string, value: number, choices: readonly Choice[]): Choice {
  if (value in choices) return choices[value];
  throw new FieldError(field, `there is no choice ${value}`);
}
