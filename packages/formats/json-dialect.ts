import type { DemandSpec } from "#network";
import { invalid } from "./errors.js";
import type { Draft, Parsed } from "./format.js";
import { isObject, type JsonObject, listAt, mismatch, objectAt } from "./native/shape.js";
import type { ReadOptions } from "./options.js";

/** One kind of JSON document. */
export interface JsonDialect {
  recognizes(document: JsonObject): boolean;
  topology(document: JsonObject, options: ReadOptions): Parsed<Draft>;
  demands(document: JsonObject, options: ReadOptions): Parsed<readonly DemandSpec[]>;
}

/** An object in another program's JSON. Unknown keys are ignored. Null counts as absent. */
export class JsonEntry {
  readonly path: string;
  readonly fields: JsonObject;

  constructor(path: string, value: unknown) {
    this.path = path;
    this.fields = objectAt(path, value);
  }

  readonly place = (): string => this.path;

  number(key: string): number | undefined {
    const value = this.fields[key] ?? undefined;
    if (value === undefined || typeof value === "number") return value;
    if (typeof value === "string" && /^\d+(?:\.\d+)?$/.test(value)) return Number(value);
    throw invalid(`${this.pathTo(key)}: ${mismatch("a number", value)}`);
  }

  /** A number counts as its digits. */
  text(key: string): string | undefined {
    return (this.fields[key] ?? undefined) === undefined ? undefined : this.id(key);
  }

  id(key: string): string {
    const value = this.fields[key];
    if (typeof value === "string" || typeof value === "number") return `${value}`.trim();
    throw invalid(`${this.pathTo(key)}: ${mismatch("a string or a number", value)}`);
  }

  /** Empty if it is absent. */
  object(key: string): JsonEntry {
    return new JsonEntry(this.pathTo(key), this.fields[key] ?? {});
  }

  list(key: string): readonly unknown[] {
    return listAt(this.pathTo(key), this.fields[key] ?? []);
  }

  entries(key: string): JsonEntry[] {
    return this.list(key).map((value, at) => new JsonEntry(`${this.pathTo(key)}[${at}]`, value));
  }

  private pathTo(key: string): string {
    return this.path ? `${this.path}.${key}` : key;
  }
}

/** Without the keys whose value is undefined. */
export function withoutUndefined<Values extends object>(values: Values): Partial<Values> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<Values>;
}

export function firstHas(list: unknown, key: string): boolean {
  return Array.isArray(list) && isObject(list[0]) && key in list[0];
}
