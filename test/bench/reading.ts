import { equal } from "node:assert";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { convertTopology, readTopology } from "#formats";
import { generateRandom } from "#generate";
import type { TopologySpec } from "#network";
import { atMost, milliseconds, times } from "./report.js";
import type { Section } from "./section.js";
import { median } from "./statistics.js";

/** The smaller is as large as the Topology Zoo's largest. */
const LINK_COUNTS = [2_000, 20_000, 200_000];

const json = (document: unknown) => JSON.stringify(document, null, 1);
const lines = <Item>(items: readonly Item[], line: (item: Item, at: number) => string) => items.map(line).join("\n");

const WRITERS: Readonly<Record<string, (topology: TopologySpec) => string>> = {
  "Native JSON": json,
  REPETITA: (topology) => convertTopology(topology, "repetita").text,
  CSV: (topology) => convertTopology(topology, "csv").text,
  GraphML: (topology) => convertTopology(topology, "graphml").text,
  GML: ({ nodes, links }) =>
    `graph [ directed 1\n${lines(nodes, ({ name }) => `node [ id "${name}" label "None" ]`)}\n${lines(links, ({ from, to, cost }) => `edge [ source "${from}" target "${to}" weight ${cost} ]`)}\n]`,
  "Node-link JSON": ({ nodes, links }) =>
    json({
      directed: true,
      nodes: nodes.map(({ name }) => ({ id: name })),
      edges: links.map(({ from, to, cost }) => ({ source: from, target: to, dist: cost })),
    }),
  SNDlib: ({ nodes, links }) =>
    `NODES (\n${lines(nodes, ({ name }) => name)}\n)\nLINKS (\n${lines(links, ({ from, to }, at) => `L${at} ( ${from} ${to} ) 100 0 0 0 ( )`)}\n)\n`,
  FRRouting: ({ nodes, links }) =>
    json({
      ted: {
        vertices: nodes.map(({ name }) => ({ "vertex-id": name })),
        edges: links.map(({ from, to, cost }) => ({ "local-vertex-id": from, "remote-vertex-id": to, metric: cost })),
      },
    }),
};

export const reading: Section = {
  name: "reading",
  title: "Reading files",
  async run({ scratch, audit, progress }) {
    const topologies = LINK_COUNTS.map((linkCount) => {
      const { nodes, links } = generateRandom({ nodeCount: linkCount / 4, linkCount, seed: 1 });
      return { nodes, links: links.map((link) => ({ capacityMbps: 100, ...link })) };
    });
    const results: [string, number[]][] = [];
    for (const [format, write] of Object.entries(WRITERS)) {
      progress(format);
      const medians: number[] = [];
      for (const topology of topologies) {
        const path = join(scratch, "topology");
        const runs: number[] = [];
        writeFileSync(path, write(topology));
        while (runs.length < (medians.length < 2 ? 7 : 3)) {
          const startedAt = performance.now();
          const { links } = (await readTopology(path, { directed: true })).topology;
          runs.push(performance.now() - startedAt);
          audit.check(format, () => equal(links.length, topology.links.length));
        }
        medians.push(median(runs));
      }
      results.push([format, medians]);
    }
    return {
      tables: [
        {
          header: ["Links", ...topologies.map(({ links }) => links.length.toLocaleString("en-US"))],
          rows: results.map(([format, medians]) => [format, ...medians.map(milliseconds)]),
        },
      ],
      measures: [
        atMost(
          "Reading ten times the links: the most that any format slows down",
          Math.max(...results.flatMap(([, [a, b, c]]) => [b / a, c / b])),
          20,
          times,
        ),
      ],
    };
  },
};
