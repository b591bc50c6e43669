// What users of a release can rely on, as items under headings, and the text file that holds it.

const WIDTH = 120;

/** Items under such a heading are demands on the user, so there an addition breaks and a removal does not. */
export const REQUIRED = "required by";

export class Surface {
  /** @type {Map<string, Set<string>>} */
  sections = new Map();

  /** A heading starts its line. Its items follow on indented lines, separated by spaces. */
  static parse(text) {
    const surface = new Surface();
    let heading;
    for (const line of text.split("\n").filter(Boolean)) {
      if (line.startsWith(" ")) surface.add(heading, line.trim().split(" "));
      else heading = line;
    }
    return surface;
  }

  add(heading, items) {
    this.sections.set(heading, new Set([...this.itemsOf(heading), ...items]));
  }

  itemsOf(heading) {
    return this.sections.get(heading) ?? new Set();
  }

  toString() {
    const filled = [...this.sections].filter(([, items]) => items.size > 0);
    return filled.map(([heading, items]) => [heading, ...wrap(items), ""].join("\n")).join("");
  }

  /** One line for each way in which `current` would fail a user of this surface. */
  breaksIn(current) {
    const headings = [...this.sections.keys()].filter((heading) => !heading.startsWith(REQUIRED));
    return headings.flatMap((heading) => {
      const required = `${REQUIRED} ${heading}`;
      const gone = without(this.itemsOf(heading), current.itemsOf(heading));
      const newlyRequired = without(current.itemsOf(required), this.itemsOf(required));
      return [
        ...gone.map((item) => `${heading}: ${item} is gone`),
        ...newlyRequired.map((item) => `${heading}: ${item} is now required`),
      ];
    });
  }
}

function without(items, others) {
  return [...items].filter((item) => !others.has(item));
}

function wrap(items) {
  const lines = [];
  for (const item of items) {
    if (lines.length === 0 || lines.at(-1).length + item.length >= WIDTH) lines.push(" ");
    lines[lines.length - 1] += ` ${item}`;
  }
  return lines;
}
