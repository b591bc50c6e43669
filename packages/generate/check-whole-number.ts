import { FieldError } from "#network";

export function checkWholeNumber(option: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  const range = `from ${min} to ${max.toLocaleString("en-US")}`;
  throw new FieldError(option, `must be a whole number ${range}, not ${value}`);
}
