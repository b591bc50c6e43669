import { FieldError } from "#network";

export function checkWholeNumber(option: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  const range = `from ${least} to ${most.toLocaleString("en-US")}`;
  throw new FieldError(option, `must be a whole number ${range}, not ${value}`);
}
