import type { DemandSpec } from "#network";
import type { Draft, Format, Parsed } from "./format.js";
import { nodeLink } from "./graphs/node-link.js";
import type { JsonDialect } from "./json-dialect.js";
import { native } from "./native/format.js";
import { parseJson } from "./native/parse-json.js";
import { objectAt } from "./native/shape.js";
import { frr } from "./routers/frr.js";
import { pola } from "./routers/pola.js";

const DIALECTS: readonly JsonDialect[] = [frr, pola, nodeLink];

function open(text: string) {
  const document = objectAt("the top level", parseJson(text));
  return { document, dialect: DIALECTS.find((each) => each.recognizes(document)) ?? native };
}

export const json: Format = {
  description: "JSON",

  recognizes: (text) => /^\s*(?:\{|\[\s*(?:[{["\]]|$))/.test(text),

  topology(text, options): Parsed<Draft> {
    const { document, dialect } = open(text);
    return dialect.topology(document, options);
  },

  demands(text, _, options): Parsed<readonly DemandSpec[]> {
    const { document, dialect } = open(text);
    return dialect.demands(document, options);
  },
};
