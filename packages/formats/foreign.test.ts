import { describe, expect, test } from "vitest";
import { decodeText } from "./decode-text.js";
import { FRR, GML, GRAPHML, NODE_LINK, POLA, SNDLIB, SNDLIB_XML } from "./foreign.fixture.js";
import { parseDemands, parseTopology } from "./parse.js";

/** 445.1 km on the great circle. */
const DELAY_US = 2_226;
const brief = ({ links }) => links.map(({ name, cost, capacityMbps, delayUs }) => [name, cost, capacityMbps, delayUs]);

test.each([GML, GRAPHML, NODE_LINK])(
  "graph file %# keeps every node and parallel link, and says what it assumed",
  (text) => {
    const { topology, notices } = parseTopology(text);
    expect(topology.nodes).toEqual([
      { name: "Bern", longitude: 7.45, latitude: 46.95 },
      { name: "Köln & Bonn", longitude: 6.96, latitude: 50.94 },
      { name: "Bern#2" },
    ]);
    expect(brief(topology)).toEqual([
      ["Bern-Köln & Bonn", 1, 10_000, DELAY_US],
      ["Köln & Bonn-Bern", 1, 10_000, DELAY_US],
      ["Bern-Köln & Bonn#2", 1, 2_500, DELAY_US],
      ["Köln & Bonn-Bern#2", 1, 2_500, DELAY_US],
      ["Köln & Bonn-Bern#2#2", 1, undefined, undefined],
      ["Bern#2-Köln & Bonn", 1, undefined, undefined],
    ]);
    expect(notices.join("; ")).toMatch(
      /cost of 6 links is 1.*4 links from their length.*no delay on 2 links \(--default-delay\).*"Bern"/,
    );
  },
);

test("flags override the rules", () => {
  const costs = (options) => parseTopology(GML, options).topology.links.map(({ cost }) => cost);
  expect(costs({ defaultCapacityMbps: 400_000 })).toEqual([40, 40, 160, 160, 1, 1]);
  expect(costs({ defaultCapacityMbps: 1_000, referenceBandwidthMbps: 10_000 })).toEqual([1, 1, 4, 4, 10, 10]);
  expect(costs({ costFrom: "delay", delayPerKmUs: 10, defaultDelayUs: 0, directed: true })).toEqual([1, 4_451, 4_451]);
  expect(() => costs({ costFrom: "delay" })).toThrow("has no delay; give --default-delay");
});

test.each([SNDLIB, decodeText(Buffer.from(SNDLIB_XML.replaceAll("\n", "\r\n"), "latin1"))])(
  "SNDlib file %# gives a topology and demands",
  (text) => {
    const { topology, nodes } = parseTopology(text);
    expect(brief(topology)).toEqual([
      ["L1", 10, 10_000, DELAY_US],
      ["L1:reverse", 10, 10_000, DELAY_US],
      ["L2", 40, 2_500, DELAY_US],
      ["L2:reverse", 40, 2_500, DELAY_US],
    ]);
    expect(parseDemands(text, nodes).demands).toEqual([{ name: "D1", from: "Bern", to: "Köln", bandwidthMbps: 120 }]);
  },
);

test("node-link demands go by id", () => {
  expect(parseDemands(NODE_LINK, undefined).demands).toMatchObject([
    { from: "Bern", to: "Köln & Bonn", bandwidthMbps: 120 },
  ]);
});

test("FRRouting's bytes become bits, a dual-stack link counts once, and a delay serves both directions", () => {
  const { topology, notices } = parseTopology(FRR);
  const shared = { cost: 10, capacityMbps: 10_000, delayUs: 2_200 };
  expect(topology).toEqual({
    nodes: [
      { name: "bern", address: "192.0.2.1", sidIndex: 5, labelBlocks: [{ start: 20_000, size: 100 }], maxSegments: 4 },
      { name: "192.0.2.2", address: "192.0.2.2" },
    ],
    links: [
      {
        name: "bern-192.0.2.2/10.0.0.1",
        from: "bern",
        to: "192.0.2.2",
        ...shared,
        adjacencyLabel: 15_000,
        affinities: ["1", "31"],
      },
      { name: "192.0.2.2-bern/10.0.0.2", from: "192.0.2.2", to: "bern", ...shared },
    ],
  });
  expect(notices.join("; ")).toMatch(/1 IPv6 edge merged.*other direction.*1 edge without a known router/);
});

test("Pola's routers may share adjacency labels, and an index may be zero", () => {
  const { nodes, links } = parseTopology(POLA).topology;
  expect(nodes[0]).toEqual({
    name: "pe0",
    address: "10.255.0.0",
    sidIndex: 0,
    labelBlocks: [{ start: 800_000, size: 4_096 }],
  });
  expect(links).toMatchObject(["pe0-pe2", "pe2-pe0"].map((name) => ({ name, cost: 7, adjacencyLabel: 299_776 })));
});

test.each([
  [GML.replace("source 9", "source 6"), 'line 6: there is no node with the id "6"'],
  [GML.replace("id 9", "id 7"), "line 5: there are two nodes"],
  [GML.slice(0, -3), "line 8: a block is not closed"],
  [GML.replace("source 9", "weight 0.5 source 9"), "line 6: cost: must be a whole number"],
  [GRAPHML.replace(">1e10<", ">fast<"), 'line 9: LinkSpeedRaw: expected a number, not "fast"'],
  [GRAPHML.replace("</graph>", ""), "line 13: invalid XML"],
  [SNDLIB.replace("10000.00", "many"), "line 11: pre-installed capacity"],
  [FRR.replace('"verticesCount": 2', '"verticesCount": 3'), "ted.vertices: has 2 entries"],
  [FRR.replace("2200", '"slow"'), "ted.edges[1].edge-attributes.delay: expected a number"],
  [`graph [${" a [".repeat(100_000)}`, "nested over 64 levels"],
  [`<graphml>${"<a>".repeat(100_000)}`, "nested too deeply"],
])("fault %# is named with its place", (text, message) => {
  expect(() => parseTopology(text)).toThrow(message);
});

describe("XML entities", () => {
  const withEntity = (definitions) =>
    GRAPHML.replace("<graphml ", `<!DOCTYPE graphml [${definitions}]>\n<graphml `).replace(">Bern<", ">&e9;<");

  test.each([
    ["fetched", '<!ENTITY e9 SYSTEM "package.json">'],
    [
      "expanded",
      `<!ENTITY e0 "ha">${Array.from({ length: 9 }, (_, at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`).join("")}`,
    ],
  ])("are never %s", (_, definitions) => {
    expect(() => parseTopology(withEntity(definitions))).toThrow(/^line 7: invalid XML: .*&e9;/);
  });
});

test("a repeated GML key is a list, and an attribute that loses to another is named", () => {
  const edge = 'edge [ source 0 target 1 srlg "one" srlg "two" metric 10 cost 2500 ]';
  const { topology, notices } = parseTopology(`graph [ directed 1 node [ id 0 ] node [ id 1 ] ${edge} ]`);
  expect(topology.links).toMatchObject([{ cost: 10, riskGroups: ["one", "two"] }]);
  expect(`${notices}`).toMatch(/no way back for 1 link.*not used: "cost"/);
});

test("a line in a yEd drawing goes both ways", () => {
  const graph = '<graph edgedefault="directed"><node id="a"/><node id="b"/><edge source="a" target="b"/></graph>';
  const text = `<graphml><key id="d0" for="edge" yfiles.type="edgegraphics"/>${graph}</graphml>`;
  expect([{}, { directed: true }].map((options) => parseTopology(text, options).topology.links.length)).toEqual([2, 1]);
});
