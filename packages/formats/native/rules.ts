import { parseJson } from "./parse-json.js";
import { groupsAt, objectAt, readEntries } from "./shape.js";

export interface RuleSpec {
  readonly demand: string;
  readonly maxSegments?: number;
  readonly waypoints?: string[];
}

export function parseRules(text: string): RuleSpec[] {
  const { rules } = objectAt("the top level", parseJson(text));
  return readEntries<RuleSpec>("rules", rules, { demand: "string", maxSegments: "number?", waypoints: groupsAt });
}
