import { Demand, Link, Node } from "#api";
import { convertDemands, convertTopology } from "#formats";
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
  const demands = flags.demands === undefined ? undefined : await loadDemands(flags.demands, file?.nodes, flags);
  const topology = file?.topology;
  if (to === "json" && (topology || demands)) {
    return void (await new JsonPrinter().end({
      nodes: topology?.nodes.map((node) =>
        Node.toJSON(Node.fromPartial({ ...node, labelBlocks: node.labelBlocks?.slice() })),
      ),
      links: topology?.links.map((link) =>
        Link.toJSON(
          Link.fromPartial({ ...link, riskGroups: link.riskGroups?.slice(), affinities: link.affinities?.slice() }),
        ),
      ),
      demands: demands?.map((demand) => Demand.toJSON(Demand.fromPartial(demand))),
    }));
  }
  const converted =
    to !== "json" &&
    (demands
      ? convertDemands(demands, topology, to)
      : topology && convertTopology(topology, to, writeNodeTable !== undefined));
  if (!converted) throw usageError("give --topology FILE or --demands FILE");
  if (writeNodeTable) await writeOutput("--write-node-table", writeNodeTable, converted.nodeTable ?? "");
  await write(converted.text);
  const hint = to === "csv" && !demands && !writeNodeTable ? "; --write-node-table FILE keeps the nodes" : "";
  if (converted.altered.length > 0) warn(`${to} loses or changes: ${converted.altered.join(", ")}${hint}`);
}
