import { quote } from "#network";
import type { Place } from "../assembly.js";
import { invalid, invalidLine } from "../errors.js";
import { type Instance, numberAt, sndlibFormat } from "./instance.js";

interface Row {
  readonly words: readonly string[];
  readonly place: Place;
}

export const sndlibNative = sndlibFormat(
  "SNDlib's native format",
  (text) => /^\s*\?SNDlib/i.test(text) || /^[ \t]*NODES[ \t]*\([ \t]*$/m.test(text.slice(0, 10_000)),
  parse,
);

function parse(text: string): Instance {
  const sections = sectionsOf(text);
  const rowsOf = (name: string) => sections.get(name) ?? [];
  const connection = ({ words, place }: Row) => {
    const [name, open, from, to, close] = words;
    if (open !== "(" || close !== ")")
      throw invalid(`${place()}: expected NAME ( SOURCE TARGET ), found ${quote(words.join(" "))}`);
    return { name, from, to, place };
  };
  return {
    unit: rowsOf("META").find(({ words }) => words[0] === "unit")?.words[2],
    nodes: rowsOf("NODES").map(({ words: [id, open, x, y], place }) => ({
      id,
      place,
      ...(open !== undefined && {
        longitude: numberAt(place, "longitude", x),
        latitude: numberAt(place, "latitude", y),
      }),
    })),
    links: rowsOf("LINKS").map((row) => ({
      ...connection(row),
      installed: numberAt(row.place, "pre-installed capacity", row.words[5]),
      // The module list alternates capacities and prices.
      modules: row.words
        .slice(10, -1)
        .flatMap((word, at) => (at % 2 === 0 ? [numberAt(row.place, "module capacity", word)] : [])),
    })),
    demands: rowsOf("DEMANDS").map((row) => ({
      ...connection(row),
      bandwidthMbps: numberAt(row.place, "demand value", row.words[6]),
    })),
  };
}

/** The rows by section. A section is `NAME (`, a row on each line, and `)`. */
function sectionsOf(text: string): Map<string, Row[]> {
  const sections = new Map<string, Row[]>();
  let rows: Row[] = [];
  let depth = 0;
  let line = 0;
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    const lineBreak = text.indexOf("\n", start);
    end = lineBreak < 0 ? text.length : lineBreak;
    line++;
    const number = line;
    const words = text
      .slice(start, end)
      .replace(/^\s*\?.*|(?:^|\s)#.*/, "")
      .match(/[()]|[^\s()]+/g);
    if (!words) continue;
    if (depth === 0) {
      const name = words[0].toUpperCase();
      if (words[1] !== "(" || (words.length > 2 && words[2] !== ")") || sections.has(name))
        throw invalidLine(line, `expected a new section, found ${quote(words.join(" "))}`);
      rows = [];
      sections.set(name, rows);
    } else if (words[0] !== ")") rows.push({ words, place: () => `line ${number}` });
    for (const word of words) {
      if (word === "(") depth++;
      else if (word === ")") depth--;
    }
    if (depth < 0 || (depth > 1 && ["NODES", "LINKS", "DEMANDS"].some((name) => sections.get(name) === rows)))
      throw invalidLine(line, "its brackets do not match");
  }
  if (depth > 0) throw invalidLine(line, "a section is not closed, so the file looks cut short");
  return sections;
}
