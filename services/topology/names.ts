import { FieldError, quote } from "#network";

const MAX_NAME_LENGTH = 256;

/** U+FFFD is what broken Unicode decodes to, so two different names could meet in it. */
const UNPRINTABLE = /[\p{Control}\p{Surrogate}\uFFFD]/u;

/** Returns the name of a stored network or demand set if it is allowed. Names are hashed, so none is a path. */
export function checkName(field: string, name: string): string {
  const refuse = (problem: string) => new FieldError(field, problem);
  if (name === "") throw refuse("must not be empty");
  if (name.length > 2 * MAX_NAME_LENGTH || [...name].length > MAX_NAME_LENGTH) {
    throw refuse(`${quote(name)} is over the limit of ${MAX_NAME_LENGTH} characters`);
  }
  if (UNPRINTABLE.test(name)) throw refuse(`${quote(name)} has a control character or is not valid Unicode`);
  return name;
}

export function checkDemandSetName(field: string, name: string): string {
  return checkName(field, name === "" ? "default" : name);
}
