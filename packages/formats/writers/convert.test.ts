import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv/dist/2020.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { decodeText } from "../decode-text.js";
import { parseDemands, parseNodes, parseTopology } from "../parse.js";
import { readTopology } from "../read.js";
import { convertDemands, convertTopology } from "./convert.js";

const ODD = [
  "=SUM(A1)",
  "'=x",
  "<script>",
  "a,b",
  'say "hi"',
  "a;b",
  "&amp;",
  "007",
  "-",
  "Total",
  "#1",
  "from",
  "Zürich 😀",
  "a|b",
  "null",
  "two\nlines",
  "graph [",
];
const names = (count) =>
  fc.uniqueArray(fc.oneof(fc.constantFrom(...ODD), fc.stringMatching(/^[a-z0-9]{1,4}$/)), {
    minLength: count,
    maxLength: count,
  });
const record = (fields, requiredKeys) => fc.record(fields, { requiredKeys, noNullPrototype: true });
const rate = fc.oneof(fc.double({ min: 1e-6, max: 1e12, noNaN: true }), fc.constantFrom(1.234, 1_000));

const models = fc.tuple(names(4), names(6)).chain(([nodeNames, linkNames]) => {
  const ends = { from: fc.constantFrom(...nodeNames), to: fc.constantFrom(...nodeNames) };
  const groups = names(2);
  const node = (name, at) =>
    record(
      {
        name: fc.constant(name),
        sidIndex: fc.constant(at),
        address: fc.constant(`10.0.0.${at}`),
        maxSegments: fc.nat(9),
        labelBlocks: fc.constant([
          { start: 16, size: 1 },
          { start: 100, size: 50 },
        ]),
      },
      ["name"],
    ).map((values) => ({ ...values, ...(at % 2 && { longitude: -7.125, latitude: 1e-7 }) }));
  const link = (name, at) =>
    record(
      {
        name: fc.constant(name),
        ...ends,
        cost: fc.integer({ min: 1, max: 2 ** 24 - 1 }),
        delayUs: fc.nat(),
        capacityMbps: rate,
        area: fc.integer({ min: 1 }),
        adjacencyLabel: fc.constant(20 + at),
        riskGroups: groups,
        affinities: groups,
        down: fc.constant(true),
      },
      ["name", "from", "to", "cost", "delayUs"],
    );
  const nonEmpty = (fields) => record(fields, []).filter((value) => Object.keys(value).length > 0);
  const rules = nonEmpty({
    waypoints: groups,
    maxStretch: fc.constantFrom(1, 1.5, 1.125),
    constraints: nonEmpty({
      excludeLinks: groups,
      excludeNodes: groups,
      excludeRiskGroups: groups,
      excludeAny: groups,
      includeAny: groups,
      includeAll: groups,
      minCapacityMbps: rate,
    }),
  });
  const demand = (name) =>
    record(
      {
        name: fc.constant(name),
        ...ends,
        bandwidthMbps: rate,
        maxDelayUs: fc.nat(),
        color: fc.integer({ min: 1 }),
        rules,
      },
      ["name", "from", "to", "bandwidthMbps"],
    );
  return record(
    {
      nodes: fc.tuple(...nodeNames.map(node)),
      links: fc.tuple(...linkNames.map(link)),
      demands: fc.tuple(...linkNames.map(demand)),
    },
    undefined,
  );
});
const asRead = (text) => decodeText(Buffer.from(text));

test("GraphML and CSV hold all of a model, whatever its names", () => {
  forAll(models, 300, ({ demands, ...topology }) => {
    for (const format of ["graphml", "csv"]) {
      const { text, nodeTable, altered } = convertTopology(topology, format, format === "csv");
      expect(parseTopology(asRead(text), {}, nodeTable && parseNodes(asRead(nodeTable), {}).nodes).topology).toEqual(
        topology,
      );
      expect(altered).toEqual([]);
    }
    const { text } = convertDemands(demands, undefined, "csv");
    expect(parseDemands(asRead(text), undefined).demands).toEqual(demands);
    expect(parseDemands(JSON.stringify({ demands }), undefined).demands).toEqual(demands);
    expect(text).not.toMatch(/(?:^|,)"?=/m);
  });
});

test("REPETITA holds its own columns, and the rest is reported", () => {
  forAll(models, 100, ({ demands, nodes, links: given }) => {
    const links = given.map((link) => ({ capacityMbps: 1, ...link }));
    const { text, altered } = convertTopology({ nodes, links }, "repetita");
    const back = parseTopology(text);
    const figures = (topology) =>
      topology.links.map(({ from, to, cost, delayUs }) => [
        cost,
        delayUs,
        ...[from, to].map((end) => topology.nodes.findIndex(({ name }) => name === end)),
      ]);
    expect(figures(back.topology)).toEqual(figures({ nodes, links }));
    expect(altered).not.toContain("link capacityMbps");
    expect(altered.includes("link area")).toBe(links.some(({ area }) => area));
    const lost = convertDemands(demands, { nodes, links }, "repetita").altered;
    expect(lost).not.toContain("demand bandwidthMbps");
    expect(lost.includes("demand waypoints")).toBe(demands.some(({ rules }) => rules?.waypoints));
  });
});

test("the JSON Schema takes every model and the examples, and refuses what the reader refuses", () => {
  const isValid = new Ajv({ strictRequired: false }).compile(
    JSON.parse(readFileSync("proto/native.schema.json", "utf8")),
  );
  forAll(models, 100, (model) => void expect(isValid(model)).toBe(true));
  for (const file of ["five-cities", "europe/topology", "europe/demands"])
    expect(isValid(JSON.parse(readFileSync(`examples/${file}.json`, "utf8")))).toBe(true);
  for (const fault of [{ cost: 0 }, { delay: 1 }, { delayUs: 0.5 }, { capacityMbps: 0 }, { name: "" }]) {
    const document = { nodes: [{ name: "a" }], links: [{ name: "l", from: "a", to: "a", ...fault }] };
    expect(isValid(document)).toBe(false);
    expect(() => parseTopology(JSON.stringify(document))).toThrow("links[0]");
  }
});

const { SRTE_FORMATS } = process.env;

test.runIf(SRTE_FORMATS)(
  "every published file opens, and a network's GML and GraphML give the same model",
  async () => {
    const files = readdirSync(SRTE_FORMATS, { recursive: true }).filter((name) => /\.(?:json|gml|graphml)$/.test(name));
    const read = async (name) => (await readTopology(join(SRTE_FORMATS, name))).topology;
    expect(files).not.toEqual([]);
    for (const name of files) {
      const twin = name.replace(/graphml$/, "gml");
      expect(await read(name)).toEqual(await read(files.includes(twin) ? twin : name));
    }
  },
);
