import { expect, test } from "vitest";
import { decodeText } from "../decode-text.js";
import { DEMANDS_CSV, LINKS_CSV, MATRIX_CSV } from "../foreign.fixture.js";
import { parseDemands, parseNodes, parseTopology } from "../parse.js";

const { topology, nodes } = parseTopology(LINKS_CSV);

test("a link with no reverse row goes both ways, unless the file is directed", () => {
  expect(topology.links.map(Object.values).map((values) => values.sort().join())).toEqual([
    "10,10000,2500,Bern,Bern-Köln,Köln",
    "10,10000,2500,Bern,Köln,Köln-Bern",
    "1200,125,2500,Köln,Köln-Œting,Œting",
    "1200,125,2500,Köln,Œting,Œting-Köln",
  ]);
  const ends = (text, options) =>
    parseTopology(text, options).topology.links.map(({ name, cost }) => `${name} ${cost}`);
  expect(ends("from,to,cost\na,b,1\nb,a,2\na,b,3\n")).toEqual(["a-b 1", "b-a 2", "a-b#2 3", "b-a#2 3"]);
  expect(ends("from,to,cost\na,b,1\n", { directed: true })).toEqual(["a-b 1"]);
});

test.each([
  [
    "synonyms and units in cells",
    "Source Node,DESTINATION,IGP Metric,Bandwidth,Latency\nBern,Köln,10,10G,2.5ms\nKöln,Œting,1200,2.5 Gbit/s,125 µs",
  ],
  [
    "semicolons and decimal commas",
    "A-End;Z-End;Weight;Speed [Gbps];Delay\nBern;Köln;10;10;2,5 ms\nKöln;Œting;1.200;2,5;0,125 ms\n",
  ],
  [
    "a title, blank rows and padding",
    'Backbone, as of May,,\n\nsep=,\n,,\n src , dst ,cost,capacity_mbps,delayUs,\n\n"Bern", "Köln" ,10,"10,000",2500,\n,,,,,\nKöln,Œting,"1,200",2500.0,125,\nTotal,,1210,,\n',
  ],
  [
    "tabs and round trips",
    "from\tto\tcost\tbytes/s\tRTT in ms\nBern\tKöln\t10\t1.25E+09\t5\nKöln\tŒting\t1 200\t312500000\t0.25\n",
  ],
  [
    "Markdown",
    "| from | to | cost | capacity | km |\n|---|---|---|---|---|\n| Bern | Köln | 10 | 10GE | 500 |\n| Köln | Œting | 1200 | 2500M | 25 |\n",
  ],
])("%s give the same network", (_, text) => {
  expect(parseTopology(text).topology).toEqual(topology);
});

test("Windows-1252 is read, with a notice", () => {
  const notices = [];
  const text = decodeText(Buffer.from(LINKS_CSV.replace("Œ", "\x8c"), "latin1"), {
    onGuess: (notice) => notices.push(notice),
  });
  expect([text, ...notices]).toEqual([LINKS_CSV, expect.stringContaining("Windows-1252 (--encoding)")]);
  expect(decodeText(Buffer.from([0xb3, 0xf3]), { encoding: "windows-1250" })).toBe("łó");
});

test("what is assumed or left out is said", () => {
  const { notices } = parseTopology("from,to,capacity,owner\nBern,Köln,10,x\nbern,Köln,10,y\n");
  expect(notices.join("; ")).toMatch(
    /"capacity" has no unit, and is read as Mbps \(--rate-unit\).*not used: "owner".*look alike.*"Bern", "bern"/,
  );
  expect(parseTopology("from,to,capacity\na,b,10\n", { rateUnit: "Gbps" }).topology.links[0].capacityMbps).toBe(10_000);
});

test.each([
  ["from;to;capacity (Mbps)\na;b;1.000\n", 'line 2: capacity (Mbps): "1.000" could be 1 or 1000; give --decimal'],
  ["from,to,delay (ms)\na,b,2,5\n", "line 2: has 4 cells, but the header has 3"],
  ["from,to,capacity (MB/s)\na,b,1\n", 'line 1: "capacity (MB/s)" could mean bytes or bits'],
  ["from,to,capacity\na,b,10 ms\n", "line 2: capacity: expected a number with a unit such as Mbps"],
  ["from,to,cost,Cost\na,b,1,2\n", "mean the same"],
  ["from,to,cost\na,b,1\n\na,,1\n", "line 4: to: has no value"],
  ['from,to,cost\na,b,1\n"a,b,1\nb,c,1\n', "line 3: a quote is not closed"],
  ["from,to,cost\na,b,1\nb,c,-1\n", "line 3: cost: must be a whole number"],
  ['r1# show it\n{\n"ted": {}, "a": 1}', "line 2: JSON starts here"],
  ["one,two\na,b\n", 'line 1: expected a header with the columns "from" and "to"'],
])("%j is refused", (text, message) => {
  expect(() => parseTopology(text)).toThrow(message);
});

test.each([
  DEMANDS_CSV,
  MATRIX_CSV,
  "from,to,traffic\n,,Gbps\nBern,Köln,1.2005\nKöln,Bern,0.03\n",
  "Mbps,Bern,Köln,Remarks\nBern,,1200.5,checked\nKöln,30\n",
  "Peak traffic in Gbit/s;;;\n;Bern;Köln;Total\nBern;x;1,2005;1,2005\nKöln;0,03;0;0,03\nTotal;0,03;1,2005;\n",
  '"Bern","Köln"\n"Bern",0,1200.5\n"Köln",30,0\n',
])("%j gives the same demands, with or without a topology", (text) => {
  for (const known of [nodes, undefined]) {
    expect(parseDemands(text, known).demands).toEqual([
      { name: "Bern-Köln", from: "Bern", to: "Köln", bandwidthMbps: 1200.5 },
      { name: "Köln-Bern", from: "Köln", to: "Bern", bandwidthMbps: 30 },
    ]);
  }
});

test("a demand's unknown node is named with its line, and a node table adds to the topology", () => {
  expect(() => parseDemands(DEMANDS_CSV.replace("Köln,Bern", "Koln,Bern"), nodes)).toThrow(
    'line 3: from: unknown node "Koln"; did you mean "Köln"?',
  );
  const table = parseNodes("Router,Lat,Lon,SRGB,Node SID\nKöln,50.9,7,20000-20099,4\n", {}).nodes;
  expect(parseTopology(LINKS_CSV, {}, table).topology.nodes[0]).toEqual({
    name: "Köln",
    longitude: 7,
    latitude: 50.9,
    sidIndex: 4,
    labelBlocks: [{ start: 20_000, size: 100 }],
  });
});

test("a demand's node may be spelt in another case or with other accents' forms", () => {
  const { demands, notices } = parseDemands(MATRIX_CSV.replace("Bern,Köln", "BERN,Ko\u0308ln"), nodes);
  expect(demands.map(({ to }) => to)).toEqual(["Köln", "Bern"]);
  expect(notices).toEqual([expect.stringContaining('"BERN"')]);
});

test.each([
  ["Latency (RTT ms)", "20", { delayUs: 10_000 }],
  ["Capacity (Gig)", "10", { capacityMbps: 10_000 }],
  ["Capacity (5 min avg Mbps)", "10", { capacityMbps: 10 }],
  ["Capacity (bytes/s)", "125000", { capacityMbps: 1 }],
  ["IGP Metric,Cost (EUR/month)", "10,2500", { cost: 10 }],
  ["Cost ($)", "2500", { cost: 1 }],
  ["Bandwidth (%),Speed (Gbps)", "50,1", { capacityMbps: 1_000 }],
])("what the brackets of %j say counts", (header, cells, link) => {
  expect(parseTopology(`from,to,${header}\na,b,${cells}`).topology.links[0]).toMatchObject(link);
});

test.each([
  ["Traffic (GB)", "10", "bytes or bits"],
  ["Traffic (GB / s)", "10", "bytes or bits"],
  ["Traffic", "500 MB", "bytes or bits"],
  ["Bytes", "5", "is not a rate"],
  ["Load (%)", "50", "is not a rate"],
  ["Traffic (pps)", "50", "is not a rate"],
  ["Traffic (1000 Mbps)", "10", "has a scale"],
  ["Traffic,Delay (0.1 ms)", "10,25", "has a scale"],
])("%j over %j is refused", (header, cells, problem) => {
  expect(() => parseDemands(`from,to,${header}\na,b,${cells}`, undefined)).toThrow(problem);
});

test("a matrix is turned if its corner says so, and refused if its rows skip the diagonal", () => {
  const { demands } = parseDemands("Destination \\ Source (Mbps),a,b\na,,5\nb,,\n", undefined);
  expect(demands).toMatchObject([{ from: "b", to: "a", bandwidthMbps: 5 }]);
  expect(() => parseDemands("Mbps,A,B,C\nA,5,1\nB,3,2\nC,4,4\n", undefined)).toThrow("a cell short");
});
