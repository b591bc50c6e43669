import type { NodeSpec } from "#network";
import { invalidLine, lineAt } from "../errors.js";
import type { Format } from "../format.js";
import { type Section, SectionReader } from "./sections.js";

const NODES: Section = { keyword: "NODES", list: "nodes", columns: { label: "name", x: "longitude", y: "latitude" } };
const EDGES: Section = {
  keyword: "EDGES",
  list: "links",
  columns: { label: "name", src: "from", dest: "to", weight: "cost", bw: "capacityMbps", delay: "delayUs" },
};
const DEMANDS: Section = {
  keyword: "DEMANDS",
  list: "demands",
  columns: { label: "name", src: "from", dest: "to", bw: "bandwidthMbps" },
};

const KBPS_PER_MBPS = 1000;

export const repetita: Format = {
  description: "REPETITA",

  recognizes: (text) => /^\s*(?:NODES|EDGES|DEMANDS)(?:[^\S\n]+[^\s,;]+)?[^\S\n]*(?:\n|$)/i.test(text),

  topology(text) {
    refuseStart(text, /^\s*DEMANDS/i, "this file holds demands, but a topology was expected");
    const file = new SectionReader(text);
    const points = file.rows(NODES, () => ({ name: file.label(), x: file.number(1), y: file.number(2) }));
    const names = points.map(({ name }) => name);
    const links = file.rows(EDGES, () => ({
      name: file.label(),
      from: file.node(1, names),
      to: file.node(2, names),
      cost: file.number(3),
      capacityMbps: file.number(4) / KBPS_PER_MBPS,
      delayUs: file.number(5),
    }));
    return { value: { nodes: placeOnEarth(points), links }, notices: file.finish(), explain: file.explain.bind(file) };
  },

  demands(text, nodes) {
    refuseStart(text, /^\s*NODES/i, "this file holds a topology, but demands were expected");
    const file = new SectionReader(text);
    const names = nodes?.names;
    const demands = file.rows(DEMANDS, () => ({
      name: file.label(),
      from: file.node(1, names),
      to: file.node(2, names),
      bandwidthMbps: file.number(3) / KBPS_PER_MBPS,
    }));
    return {
      value: demands,
      notices: [...file.finish(), ...(nodes ? [] : ["without --topology, nodes are named by their position"])],
      explain: file.explain.bind(file),
    };
  },
};

function refuseStart(text: string, start: RegExp, problem: string): void {
  if (start.test(text)) throw invalidLine(lineAt(text, text.search(/\S/)), problem);
}

/** Reads x and y as degrees, where 0,0 is unknown. If any is out of range, all are a drawing's, and are dropped. */
function placeOnEarth(points: readonly { name: string; x: number; y: number }[]): NodeSpec[] {
  const geographic = points.every(({ x, y }) => Math.abs(x) <= 180 && Math.abs(y) <= 90);
  return points.map(({ name, x, y }) =>
    geographic && (x !== 0 || y !== 0) ? { name, longitude: x, latitude: y } : { name },
  );
}
