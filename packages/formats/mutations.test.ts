import fc from "fast-check";
import { expect, test } from "vitest";
import { SrteError } from "#network";
import { decodeText } from "./decode-text.js";
import {
  DEMANDS_CSV,
  FRR,
  GML,
  GRAPHML,
  LINKS_CSV,
  MATRIX_CSV,
  NODE_LINK,
  POLA,
  SNDLIB,
  SNDLIB_XML,
} from "./foreign.fixture.js";
import { parseRoutes } from "./native/routes.js";
import { parseDemands, parseTopology } from "./parse.js";
import { DEMANDS, DEMANDS_JSON, GRAPH, RESULT_JSON, TOPOLOGY_JSON } from "./samples.fixture.js";

const { nodes } = parseTopology(GRAPH);
const readTopology = (text) => parseTopology(text).topology;
const readDemands = (text) => ({ demands: parseDemands(text, nodes).demands });
const readAlone = (text) => ({ demands: parseDemands(text, undefined).demands });
const readRoutes = (text) => ({ routes: parseRoutes(text) });

const TOKENS = ["", " ", "\n", "-", ",", '"', "\\", "{", "]", "0", "1e999", "NaN", "null", "[]", "EDGES 1", "\u2028"];
const inserted = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...TOKENS).map((token) => Buffer.from(token)) },
  { weight: 1, arbitrary: fc.uint8Array({ maxLength: 3 }) },
);

function mutationsOf(text) {
  const edit = fc.record({ at: fc.nat(text.length), removed: fc.nat(6), inserted });
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (bytes, { at, removed, inserted }) =>
          Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]),
        Buffer.from(text),
      ),
    );
}

const LOCATED =
  /^(?:line \d+|nodes|links|demands|routes|ted|graph|edges|unit|this file holds|there is no encoding|the top level|expected a result|is in UTF-32)\b/;

test.each([
  ["a REPETITA topology", GRAPH, readTopology],
  ["REPETITA demands", DEMANDS, readDemands],
  ["a native topology", TOPOLOGY_JSON, readTopology],
  ["native demands", DEMANDS_JSON, readDemands],
  ["a result", RESULT_JSON, readRoutes],
  ...Object.entries({ GML, GRAPHML, NODE_LINK, SNDLIB, SNDLIB_XML, FRR, POLA, LINKS_CSV }).map((each) => [
    ...each,
    readTopology,
  ]),
  ...Object.entries({ NODE_LINK, SNDLIB, SNDLIB_XML, DEMANDS_CSV, MATRIX_CSV }).map(([name, text]) => [
    `${name}'s demands`,
    text,
    readAlone,
  ]),
])("a mutation of %s gives a model that survives a round trip, or an error that says where", (_, sample, read) => {
  const outcomes = new Set();
  const property = fc.property(mutationsOf(sample), (bytes) => {
    let model: unknown;
    try {
      model = read(decodeText(bytes));
    } catch (error) {
      expect(error).toBeInstanceOf(SrteError);
      expect(["INVALID_ARGUMENT", "RESOURCE_EXHAUSTED"]).toContain(error.code);
      expect(error.message).toMatch(LOCATED);
      outcomes.add("refused");
      return;
    }
    // JSON has no negative zero.
    expect(read(JSON.stringify(model))).toEqual(JSON.parse(JSON.stringify(model)));
    outcomes.add("read");
  });
  fc.assert(property, { seed: 2017, numRuns: 1500 });
  expect(outcomes).toEqual(new Set(["refused", "read"]));
});
