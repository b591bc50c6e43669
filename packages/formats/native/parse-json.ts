import { createRequire } from "node:module";
import type * as Jsonc from "jsonc-parser";
import { quote, SrteError } from "#network";
import { invalid, invalidLine, lineAt } from "../errors.js";

/** Far deeper than any native file, and shallow enough to walk by recursion. */
const MAX_DEPTH = 64;

/** More than a file of real entries can hold. A file of nothing but "{}," would otherwise exhaust the heap. */
const MAX_VALUES = 30_000_000;

/** JSON.parse, except that an error names its line and a repeated key does not hide the first in silence. */
export function parseJson(text: string): unknown {
  const keysWritten = checkLimitsAndCountKeys(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (caught) {
    throw locateFault(text) ?? invalid(`invalid JSON: ${SrteError.from(caught).message}`);
  }
  if (countKeys(value) !== keysWritten) throw locateFault(text) ?? invalid("an object repeats a key");
  return value;
}

const [QUOTE, BACKSLASH, COLON, COMMA, OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = Buffer.from('"\\:,{}[]');

/** Enforces the limits before anything is allocated, and counts the keys. */
function checkLimitsAndCountKeys(text: string): number {
  let keys = 0;
  let values = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) if (text.charCodeAt(at) === BACKSLASH) at++;
    } else if (code === COLON) keys++;
    else if (code === COMMA) values++;
    else if (code === CLOSE_OBJECT || code === CLOSE_LIST) depth = Math.max(0, depth - 1);
    else if (code === OPEN_OBJECT || code === OPEN_LIST) {
      values++;
      depth++;
      if (depth > MAX_DEPTH) throw invalidLine(lineAt(text, at), `JSON is nested over ${MAX_DEPTH} levels deep`);
    }
  }
  if (values <= MAX_VALUES) return keys;
  throw new SrteError("RESOURCE_EXHAUSTED", `the file is over the limit of ${MAX_VALUES / 1e6} million JSON values`);
}

function countKeys(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
  let keys = children === value ? 0 : children.length;
  for (const child of children) keys += countKeys(child);
  return keys;
}

/** V8 often gives no position, so a slower parser reads a faulty file again. Sound files never load it. */
function locateFault(text: string): SrteError | undefined {
  const { visit, printParseErrorCode }: typeof Jsonc = createRequire(import.meta.url)("jsonc-parser");
  const openObjects: Set<string>[] = [];
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: () => void openObjects.push(new Set()),
    onObjectEnd: () => void openObjects.pop(),
    onObjectProperty(key, _offset, _length, line) {
      const keys = openObjects[openObjects.length - 1];
      if (keys.has(key)) throw invalidLine(line + 1, `the key ${quote(key)} appears twice in one object`);
      keys.add(key);
    },
    onError(code, offset, length, line, column) {
      const codeName = printParseErrorCode(code);
      const fault = codeName.replace(/\B(?=[A-Z])/g, " ").toLowerCase();
      const found = text.slice(offset, offset + length);
      const cut = found === "" || (offset + length === text.length && codeName.startsWith("UnexpectedEnd"));
      const problem = cut ? "it ends too early, so the file looks cut short" : `${fault} at ${quote(found)}`;
      throw invalid(`line ${line + 1}, column ${column + 1}: invalid JSON: ${problem}`);
    },
  };
  try {
    visit(text, visitor, { disallowComments: true });
    return undefined;
  } catch (caught) {
    return SrteError.from(caught);
  }
}
