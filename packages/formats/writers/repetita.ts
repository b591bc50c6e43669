import { type DemandSpec, quote, type TopologySpec } from "#network";
import { scaled } from "../columns/units.js";
import { invalid } from "../errors.js";
import { UniqueNames } from "../unique-names.js";

export function topologyAsRepetita({ nodes, links }: TopologySpec): string {
  const ends = endsIn(nodes);
  const needed = (value: number | undefined, link: string, what: string) => {
    if (value === undefined)
      throw invalid(`REPETITA needs a ${what} on every link, and ${quote(link)} has none; give --default-${what}`);
    return value;
  };
  return [
    section("NODES", "x y", nodes, ({ longitude = 0, latitude = 0 }) => `${longitude} ${latitude}`),
    section(
      "EDGES",
      "src dest weight bw delay",
      links,
      (link) =>
        `${ends(link)} ${link.cost} ${kbps(needed(link.capacityMbps, link.name, "capacity"))} ${needed(link.delayUs, link.name, "delay")}`,
    ),
  ].join("\n");
}

export function demandsAsRepetita(demands: readonly DemandSpec[], { nodes }: TopologySpec): string {
  const ends = endsIn(nodes);
  return section("DEMANDS", "src dest bw", demands, (demand) => `${ends(demand)} ${kbps(demand.bandwidthMbps)}`);
}

function endsIn(nodes: TopologySpec["nodes"]): (entry: { from: string; to: string }) => string {
  const positions = new Map(nodes.map(({ name }, at) => [name, at]));
  return ({ from, to }) => `${positions.get(from)} ${positions.get(to)}`;
}

function kbps(mbps: number): number {
  return scaled(`${mbps}`, { power: 3 });
}

/** A label cannot hold a space. */
function section<Entry extends { readonly name: string }>(
  keyword: string,
  columns: string,
  entries: readonly Entry[],
  cells: (entry: Entry) => string,
): string {
  const uniqueNames = new UniqueNames(entries.map(({ name }) => name));
  const label = ({ name }: Entry) => (/\s/.test(name) ? uniqueNames.invented(name.replaceAll(/\s/g, "_")) : name);
  return `${keyword} ${entries.length}\nlabel ${columns}\n${entries.map((entry) => `${label(entry)} ${cells(entry)}\n`).join("")}`;
}
