import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseDemands, parseTopology } from "../parse.js";
import { readDemands, readTopology } from "../read.js";
import { DEMANDS, demands, GRAPH, topology } from "../samples.fixture.js";

const { nodes } = parseTopology(GRAPH);

test("reads endpoints by row, converts kbit/s, and keeps parallel links, loops, zero and self demands", () => {
  expect(parseTopology(GRAPH)).toMatchObject({ topology, notices: [] });
  expect(parseDemands(DEMANDS, nodes)).toEqual({ demands, numbered: expect.anything(), notices: [] });
});

test.each([
  ["tabs and runs of spaces", GRAPH.replaceAll(" ", " \t ")],
  ["blank and indented lines", `\n${GRAPH.replaceAll("\n", " \n\n  ")}`],
  ["no column names", GRAPH.replace(/^label.*\n/gm, "")],
  ["another letter case", GRAPH.replace("NODES", "nodes").replace("label x y", "Label X Y")],
])("%s change nothing", (_, text) => {
  expect(parseTopology(text).topology).toEqual(topology);
});

test("does not take plane coordinates for degrees", () => {
  expect(parseTopology(GRAPH.replace("46.2", "108.7")).topology.nodes[0]).toEqual({ name: "7_Zürich" });
});

test.each([
  ["NODES 3", "NODES 4", "line 7: a new section starts after 3 of the rows, but line 1 says NODES 4"],
  ["NODES 3", "NODES 2", 'line 5: "0_Nowhere 0.0 0.0" is one row too many: line 1 says NODES 2'],
  ["NODES 3", "NODES -3", "line 1: expected NODES and a count"],
  ["NODES 3", "NODES 99999999999", "line 1: nodes: 99,999,999,999 is over the limit of 1,000,000"],
  ["EDGES 4", "EDGES 5", "line 12: the file ends after 4 of its rows, but line 7 says EDGES 5"],
  ["weight bw", "bw weight", 'line 8: expected the columns "label src dest weight bw delay"'],
  ["0_Nowhere", "7_Zürich", 'line 5: label: duplicate name "7_Zürich"'],
  ["0_Nowhere", "New York", "line 5: expected 3 columns"],
  ["edge_2 1 0", "edge_2 1 3", 'line 11: dest: unknown node "3"'],
  ["edge_2 1 0", "edge_2 -1 0", 'line 11: src: unknown node "-1"'],
  ["0 1 5", "0 1 0", "line 10: weight: must be a whole number from 1"],
  ["2500", "-2500", "line 10: bw (as Mbit/s): must be a number from 0.000001"],
  ["2500", "NaN", 'line 10: bw: expected a finite number, not "NaN"'],
  ["2500", "1e999", "line 10: bw: expected a finite number"],
  ["2500", "0x10", "line 10: bw: expected a finite number"],
  ["2500", "2,5", "line 10: bw: expected a finite number"],
  [
    "1000 10\n",
    "10",
    'line 12: expected 6 columns (label src dest weight bw delay), found "edge_3 2 2 1 10"; the file looks',
  ],
])("a topology with %j as %j is refused", (sound, faulty, message) => {
  expect(() => parseTopology(GRAPH.replace(sound, faulty))).toThrow(message);
});

test.each([
  ["1 1 7", "1 1 -7", "line 4: bw (as Mbit/s): must be a number from 0"],
  ["demand_2", "demand_0", "line 5: label: duplicate name"],
  ["2 0 0\n", "2 0 0\nDEMANDS 1\n", "line 6: expected the end of the file"],
])("demands with %j as %j are refused", (sound, faulty, message) => {
  expect(() => parseDemands(DEMANDS.replace(sound, faulty), nodes)).toThrow(message);
});

test("says when the two files are swapped", () => {
  expect(() => parseTopology(DEMANDS)).toThrow("holds demands, but a topology was expected");
  expect(() => parseDemands(GRAPH, nodes)).toThrow("holds a topology, but demands were expected");
});

test("a file cut at any point is refused, or else read with a notice", () => {
  const lastNumber = GRAPH.lastIndexOf(" ") + 1;
  for (let length = 1; length < GRAPH.length; length++) {
    const read = () => parseTopology(GRAPH.slice(0, length));
    if (length <= lastNumber) expect(read).toThrow(/^line \d+: /);
    else expect(read().notices).toEqual([expect.stringContaining("cut short")]);
  }
});

test.runIf(process.env.SRTE_DATA)("opens every file under SRTE_DATA", { timeout: 300_000 }, async () => {
  const folder = process.env.SRTE_DATA;
  const files = readdirSync(folder, { recursive: true }).map((file) => join(folder, file));
  const opened = [];
  for (const graph of files.filter((file) => file.endsWith(".graph"))) {
    const { nodes } = await readTopology(graph);
    for (const file of files.filter((name) => name.startsWith(graph.slice(0, -5)) && name.endsWith(".demands"))) {
      expect((await readDemands(file, nodes)).notices).toEqual([]);
      opened.push(file);
    }
  }
  expect(opened).not.toEqual([]);
  expect(opened.sort()).toEqual(files.filter((file) => file.endsWith(".demands")).sort());
});

test("reads numbers in any decimal form, between any kind of space", () => {
  const text = "DEMANDS 3\nd1\u00a00\t1  12345678901234\nd2 1.0 +0 1e3\nd3 00 1 0000000000000000002500\n";
  const rates = parseDemands(text, nodes).demands.map(({ bandwidthMbps }) => bandwidthMbps);
  expect(rates).toEqual([12345678901.234, 1, 2.5]);
});
