import { FieldError, NameIndex, quote } from "#network";
import { invalid } from "../errors.js";

export type JsonObject = Readonly<Record<string, unknown>>;

/** Reads an optional list, object or flag. `path` names it in errors. */
type FieldReader<Value> = (path: string, value: unknown) => Value;

/** The JSON type of each field of an entry. A question mark allows it to be absent or null. */
export type Shape<Entry> = {
  readonly [Field in keyof Entry]-?: NonNullable<Entry[Field]> extends object | boolean
    ? FieldReader<NonNullable<Entry[Field]>>
    : `${NonNullable<Entry[Field]> extends string ? "string" : "number"}${undefined extends Entry[Field] ? "?" : ""}`;
};

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The problem with a value of the wrong type, for after the name of its field. */
export function mismatch(expected: string, value: unknown): string {
  if (value === undefined) return `is missing; expected ${expected}`;
  if (typeof value === "string") return `expected ${expected}, not ${quote(value)}`;
  if (Array.isArray(value)) return `expected ${expected}, not a list`;
  return `expected ${expected}, not ${isObject(value) ? "an object" : value}`;
}

export function objectAt(path: string, value: unknown): JsonObject {
  if (!isObject(value)) throw invalid(`${path}: ${mismatch("an object", value)}`);
  return value;
}

export function listAt(path: string, value: unknown): readonly unknown[] {
  if (!Array.isArray(value)) throw invalid(`${path}: ${mismatch("a list", value)}`);
  return value;
}

export function nameAt(path: string, value: unknown): string {
  if (typeof value !== "string" || value === "") throw invalid(`${path}: ${mismatch("a name", value)}`);
  return value;
}

export function flagAt(path: string, value: unknown): boolean {
  if (typeof value !== "boolean") throw invalid(`${path}: ${mismatch("true or false", value)}`);
  return value;
}

/** Routers number their groups, so a whole number counts as its digits. */
export function groupsAt(path: string, value: unknown): string[] {
  return listAt(path, value).map((name, at) => (Number.isInteger(name) ? `${name}` : nameAt(`${path}[${at}]`, name)));
}

/** Unknown keys are refused: ignoring a misspelt "maxDelayUs" would silently drop a delay bound. */
export function unknownKey(key: string, known: readonly string[]): string {
  const hint = new NameIndex("keys", known).suggest(key) || `; the keys are ${known.join(", ")}`;
  return `unknown key ${quote(key)}${hint}`;
}

const JSON_NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;

/** Checks the keys and types of a list's entries. */
export function readEntries<Entry>(list: string, value: unknown, shape: Shape<Entry>): Entry[] {
  const read = objectReader(shape);
  return listAt(list, value).map((written, index) => read(list, written, index));
}

/**
 * Checks an object's keys and types. As in protobuf's JSON, keys may be in snake case and numbers in quotes. For an entry
 * of a list, `path` is the list's and `index` is given, so that its own path is built only if it is needed.
 */
export function objectReader<Entry>(shape: Shape<Entry>): (path: string, written: unknown, index?: number) => Entry {
  const fields = Object.entries<string | FieldReader<unknown>>(shape).map(([name, type]) => ({
    name,
    read: typeof type === "string" ? undefined : type,
    numeric: type === "number" || type === "number?",
    required: type === "number" || type === "string",
  }));
  const names = fields.map(({ name }) => name);
  const fieldsByKey = new Map(
    fields.flatMap((field) => [field.name, snakeCase(field.name)].map((key) => [key, field])),
  );

  return (path, written, index) => {
    if (!isObject(written)) throw invalid(`${pathOf(path, index)}: ${mismatch("an object", written)}`);
    const entry: Record<string, unknown> = {};
    for (const key in written) {
      const field = fieldsByKey.get(key);
      if (field === undefined) throw invalid(`${pathOf(path, index)}: ${unknownKey(key, names)}`);
      if (key !== field.name && field.name in written)
        throw new FieldError(`${pathOf(path, index)}.${key}`, `repeats ${field.name}`);
      const given = written[key];
      if (given === null) continue;
      if (field.read) {
        entry[field.name] = field.read(`${pathOf(path, index)}.${key}`, given);
        continue;
      }
      const cell = field.numeric && typeof given === "string" && JSON_NUMBER.test(given) ? Number(given) : given;
      const type = field.numeric ? "number" : "string";
      if (typeof cell !== type) throw new FieldError(`${pathOf(path, index)}.${key}`, mismatch(`a ${type}`, given));
      entry[field.name] = cell;
    }
    for (const { name, required } of fields) {
      if (required && entry[name] === undefined) throw new FieldError(`${pathOf(path, index)}.${name}`, "is missing");
    }
    return entry as Entry;
  };
}

function pathOf(path: string, index: number | undefined): string {
  return index === undefined ? path : `${path}[${index}]`;
}

function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
}
