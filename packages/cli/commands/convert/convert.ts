import { Demand, Link, Node } from "#api";
import { convertDemands, convertTopology, type OutputFormat } from "#formats";
import type { DemandSpec, TopologySpec } from "#network";
import { usageError } from "../../exit-codes.js";
import { loadDemands, loadTopology } from "../../input/files.js";
import { writeOutput } from "../../output/file.js";
import { JsonPrinter } from "../../output/json-printer.js";
import { warn, write } from "../../output/terminal.js";
import type { ConvertFlags } from "./flags.js";

export async function convert(flags: ConvertFlags): Promise<undefined> {
  const { to = "json", writeNodeTable } = flags;
  if (flags.json && to !== "json") throw usageError(`--json cannot go with --to ${to}`);
  if (writeNodeTable && (to !== "csv" || flags.demands))
    throw usageError("--write-node-table needs --to csv, without --demands");
  const file = flags.topology === undefined ? undefined : await loadTopology(flags.topology, flags);
  const demands = flags.demands === undefined ? undefined : await loadDemands(flags.demands, file, flags);
  const topology = file?.topology;
  if (!topology && !demands) throw usageError("give --topology FILE or --demands FILE");

  if (to === "json") {
    await printNative(topology, demands);
  } else if (demands) {
    const { text, altered } = convertDemands(demands, topology, to);
    await write(text);
    warnOfLosses(to, altered);
  } else if (topology) {
    const { text, nodeTable = "", altered } = convertTopology(topology, to, writeNodeTable !== undefined);
    if (writeNodeTable) await writeOutput("--write-node-table", writeNodeTable, nodeTable);
    await write(text);
    warnOfLosses(to, altered, to === "csv" && !writeNodeTable ? "; --write-node-table FILE keeps the nodes" : "");
  }
}

function printNative(topology: TopologySpec | undefined, demands: readonly DemandSpec[] | undefined): Promise<void> {
  return new JsonPrinter().end({
    nodes: topology?.nodes.map((node) =>
      Node.toJSON(Node.fromPartial({ ...node, labelBlocks: node.labelBlocks?.slice() })),
    ),
    links: topology?.links.map((link) =>
      Link.toJSON(
        Link.fromPartial({ ...link, riskGroups: link.riskGroups?.slice(), affinities: link.affinities?.slice() }),
      ),
    ),
    demands: demands?.map((demand) => Demand.toJSON(Demand.fromPartial(demand))),
  });
}

function warnOfLosses(format: OutputFormat, fields: readonly string[], hint = ""): void {
  if (fields.length > 0) warn(`${format} loses or changes: ${fields.join(", ")}${hint}`);
}
