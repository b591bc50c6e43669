import {
  buildNetwork,
  buildTraffic,
  type DemandSpec,
  FieldError,
  type NamedTraffic,
  type NameIndex,
  quote,
  type TopologySpec,
} from "#network";
import { invalid, invalidLine, lineAt } from "./errors.js";
import type { Format, Parsed } from "./format.js";
import { nativeJson } from "./native/format.js";
import { repetita } from "./repetita/format.js";

/** The first that recognizes a file reads it. File names play no part. */
const FORMATS: readonly Format[] = [nativeJson, repetita];

export interface TopologyFile {
  readonly topology: TopologySpec;
  /** What a demands file is read against. */
  readonly nodes: NameIndex;
  readonly notices: readonly string[];
}

export interface DemandsFile {
  readonly demands: readonly DemandSpec[];
  /** The same demands, as validation numbered them. */
  readonly numbered: NamedTraffic;
  readonly notices: readonly string[];
}

export function parseTopology(text: string): TopologyFile {
  const parsed = formatOf(text).topology(text);
  const { nodes } = validate(parsed, buildNetwork);
  return { topology: parsed.value, nodes, notices: parsed.notices ?? [] };
}

export function parseDemands(text: string, nodes: NameIndex): DemandsFile {
  const parsed = formatOf(text).demands(text, nodes);
  const numbered = validate(parsed, (demands) => buildTraffic({ nodes }, demands));
  return { demands: parsed.value, numbered, notices: parsed.notices ?? [] };
}

function formatOf(text: string): Format {
  const format = FORMATS.find((candidate) => candidate.recognizes(text));
  if (format !== undefined) return format;
  const start = text.search(/\S/);
  const [found] = text.slice(start, start + 100).split("\n");
  const expected = FORMATS.map(({ description }) => description).join(" or ");
  throw invalidLine(lineAt(text, start), `expected ${expected}, found ${quote(found)}`);
}

function validate<Value, Built>(parsed: Parsed<Value>, build: (value: Value) => Built): Built {
  try {
    return build(parsed.value);
  } catch (caught) {
    throw caught instanceof FieldError && parsed.explain ? invalid(parsed.explain(caught)) : caught;
  }
}
