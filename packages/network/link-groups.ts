import { EntryError } from "./errors.js";
import type { LinkSpec } from "./model.js";
import { nameProblem } from "./name-index.js";

/** The links of each named group, in ascending order. */
export type LinkGroups = ReadonlyMap<string, readonly number[]>;

export function buildLinkGroups(links: readonly LinkSpec[], field: "riskGroups" | "affinities"): LinkGroups {
  const groups = new Map<string, number[]>();
  for (let link = 0; link < links.length; link++) {
    for (const name of links[link][field] ?? []) {
      const problem = nameProblem(name);
      if (problem !== undefined) throw new EntryError("links", link, field, problem);
      const members = groups.get(name);
      if (members === undefined) groups.set(name, [link]);
      else if (members.at(-1) !== link) members.push(link);
    }
  }
  return groups;
}
