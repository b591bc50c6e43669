import { distance } from "fastest-levenshtein";
import { EntryError, FieldError, type SrteError } from "./errors.js";
import { LIMITS } from "./limits.js";
import { quote } from "./quote.js";

/** The search for a suggestion gives up after this much work: about a million short names. */
const SUGGESTION_BUDGET = 20_000_000;

/** Half of a surrogate pair has no UTF-8 form, so the name would change on the wire. */
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Unique names and their dense indices. */
export class NameIndex {
  readonly names: readonly string[];
  readonly #indices = new Map<string, number>();

  /** Throws an EntryError on `list` for a name that is empty, too long or repeated. */
  constructor(list: string | undefined, names: readonly string[]) {
    this.names = names;
    if (list === undefined) return;
    for (let index = 0; index < names.length; index++) {
      const name = names[index];
      const problem = nameProblem(name);
      if (problem !== undefined) throw new EntryError(list, index, "name", problem);
      // One hash look-up per name: a repeat shows as a map that did not grow.
      this.#indices.set(name, index);
      if (this.#indices.size === index) {
        throw new EntryError(list, index, "name", `duplicate name ${quote(name)}`);
      }
    }
  }

  static of(list: string, entries: readonly { readonly name: string }[]): NameIndex {
    const names = entries.map((entry) => entry.name);
    return new NameIndex(list, names);
  }

  /** For names that were checked before. They are indexed only if one is looked up. */
  static trusted(names: readonly string[]): NameIndex {
    return new NameIndex(undefined, names);
  }

  find(name: string): number | undefined {
    // The map always holds a prefix of the names. It is short only for a trusted index, before its first look-up.
    for (let index = this.#indices.size; index < this.names.length; index++)
      this.#indices.set(this.names[index], index);
    return this.#indices.get(name);
  }

  /** Like `find`, but refuses an unknown name. `kind` is what the names stand for, such as "node". */
  require(field: string, kind: string, name: string): number {
    const index = this.find(name);
    if (index !== undefined) return index;
    throw this.unknown(field, kind, name);
  }

  unknown(field: string, kind: string, name: string): SrteError {
    const problem = name === "" ? `must name a ${kind}` : `unknown ${kind} ${quote(name)}${this.suggest(name)}`;
    return new FieldError(field, problem);
  }

  /** A suffix for the error about an unknown name: `; did you mean "Geneva"?`, or "" if none is close. */
  suggest(name: string): string {
    const wanted = name.trim().toLowerCase();
    let nearest: string | undefined;
    let mostEdits = Math.min(3, Math.floor(wanted.length / 3));
    let work = 0;
    for (const candidate of this.names) {
      if (Math.abs(candidate.length - wanted.length) > mostEdits) continue;
      const edits = distance(wanted, candidate.toLowerCase());
      if (edits <= mostEdits) {
        nearest = candidate;
        mostEdits = edits - 1;
      }
      // The distance takes one pass over a name for each 32 characters of the other.
      work += candidate.length * Math.ceil(wanted.length / 32);
      if (mostEdits < 0 || work > SUGGESTION_BUDGET) break;
    }
    return nearest === undefined ? "" : `; did you mean ${quote(nearest)}?`;
  }
}

export function nameProblem(name: string): string | undefined {
  if (typeof name !== "string" || name === "") return "must be a name, not empty";
  if (name.length > LIMITS.nameLength) return `has ${name.length} characters; the limit is ${LIMITS.nameLength}`;
  if (LONE_SURROGATE.test(name)) return `${quote(name)} is not valid Unicode`;
  return undefined;
}
