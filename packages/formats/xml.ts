import { createRequire } from "node:module";
import type * as Xml from "@rgrove/parse-xml";
import { quote, SrteError } from "#network";
import type { Place } from "./assembly.js";
import { invalid, invalidLine, lineAt } from "./errors.js";

export type Element = Xml.XmlElement;

/** The parsed tree takes some 200 bytes for each tag. */
const MAX_TAGS = 6_000_000;

/** The name of the first element, without its prefix. */
export function rootName(text: string): string | undefined {
  const start = text.slice(0, 100_000).trimStart();
  return start.startsWith("<")
    ? /<(?![?!])(?:[\w.-]+:)?([\w.-]+)/.exec(start.replaceAll(/<!--[\s\S]*?(?:-->|$)/g, ""))?.[1]
    : undefined;
}

/** A document whose own entities are neither fetched nor expanded: a reference to one is an error. */
export class XmlFile {
  readonly root: Element;
  private readonly text: string;
  private readonly skipped: number;

  constructor(text: string) {
    const { parseXml, XmlError }: typeof Xml = createRequire(import.meta.url)("@rgrove/parse-xml");
    let tags = 0;
    for (let at = text.indexOf("<"); at >= 0; at = text.indexOf("<", at + 1)) tags++;
    if (tags > MAX_TAGS) throw new SrteError("RESOURCE_EXHAUSTED", "the file is over the limit of 6 million tags");
    this.text = text;
    this.skipped = text.search(/\S/);
    try {
      const { root } = parseXml(text.slice(this.skipped), { includeOffsets: true });
      if (!root) throw invalidLine(1, "has no element");
      this.root = root;
    } catch (caught) {
      if (caught instanceof RangeError) throw invalidLine(1, "the elements are nested too deeply");
      if (!(caught instanceof XmlError)) throw caught;
      const problem = caught.message.split(" (line ")[0].slice(0, 200);
      throw invalidLine(lineAt(text, this.skipped) - 1 + caught.line, `invalid XML: ${problem}`);
    }
  }

  placeOf(element: Element): Place {
    return () => `line ${lineAt(this.text, this.skipped + element.start)}`;
  }

  attribute(element: Element, name: string): string {
    const value = element.attributes[name];
    if (value === undefined)
      throw invalid(`${this.placeOf(element)()}: ${quote(element.name)} has no attribute ${quote(name)}`);
    return value;
  }
}

/** The elements at the end of a path of names. Prefixes are ignored. */
export function childrenOf(parent: Element, ...[name, ...rest]: string[]): Element[] {
  const found = parent.children.filter(
    (child): child is Element =>
      "attributes" in child && (name === "*" || child.name === name || child.name.endsWith(`:${name}`)),
  );
  return rest.length === 0 ? found : found.flatMap((child) => childrenOf(child, ...rest));
}
