// Runs every command on small networks, and notes the JSON fields that it prints and the metrics that follow.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DEMANDS, SQUARE, WITH_AREAS } from "./sample-networks.mjs";

const FILES = {
  "square.json": SQUARE,
  "demands.json": { demands: DEMANDS },
  "areas.json": WITH_AREAS,
  "ted.json": {
    ted: {
      vertices: [1, 2].map((id) => ({ "vertex-id": id, name: `r${id}` })),
      edges: [1, 2].map((id) => ({ "local-vertex-id": id, "remote-vertex-id": 3 - id, metric: 10 })),
    },
  },
};
const TOPOLOGY = "--topology square.json";
const BOTH = `${TOPOLOGY} --demands demands.json`;
const SEARCH = "--max-iterations 200 --no-adjacency";
const SERVE =
  "topology path area optimizer admission pcep gateway " +
  "--listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0 --pcep-listen 127.0.0.1:0 --data data";

// A run is the words that name it in the surface, and its other arguments.
const ON_FILES = [
  ["path", `${TOPOLOGY} --from a --to d --max-delay 4500us --links`],
  ["path", `${TOPOLOGY} --from a --to d --max-delay 1us`],
  ["path --front", `${TOPOLOGY} --from a`],
  ["path --disjoint link", `${TOPOLOGY} --from a --to d`],
  ["evaluate", BOTH],
  ["evaluate --sweep", `${BOTH} --time-limit 10ms --no-adjacency --threads 1`],
  ["optimize", `${BOTH} ${SEARCH}`],
  ["throughput", `${BOTH} --sweep --no-adjacency`],
  ["strata", `${BOTH} --no-refine --lsps`],
  ["admit", `${BOTH} --no-adjacency`],
  ["simulate", `${BOTH} --requests 50 --runs 2 --policy min-hop`],
  ["convert", BOTH],
  ["generate random", "--nodes 10 --demand-count 2"],
  ["generate areas", "--nodes 1000"],
  ["generate backbone", "--nodes 50"],
];

const IN = "--network default";
/** In this order, on one server. */
const ON_SERVER = [
  ["status"],
  ["network put", "areas --topology areas.json"],
  ["network put", `default ${BOTH}`],
  ["network update", "default --set-cost da=99"],
  ["network get", "default"],
  ["network list"],
  ["network watch", "default --after 1"],
  ["network sync", "synced --once -- cat ted.json"],
  ["demands put", `other ${IN} --demands demands.json`],
  ["demands update", `other ${IN} --set-bandwidth big=1Mbps`],
  ["demands get", IN],
  ["demands list", IN],
  ["demands delete", `other ${IN}`],
  ["path --watch", `${IN} --from a --to d`],
  // These come before any plan is installed, whose traffic would leave no room.
  ["reservation create", `r ${IN} --from a --to b --bandwidth 1Mbps --max-delay 6ms --no-adjacency`],
  ["reservation get", `r ${IN}`],
  ["reservation list", IN],
  ["reservation watch", IN],
  ["reservation release", `r ${IN}`],
  ["optimize --save-plan propose", `${IN} ${SEARCH}`],
  ["plan reject", `1 ${IN}`],
  ["optimize --save-plan propose", `${IN} ${SEARCH}`],
  ["plan approve", `2 ${IN}`],
  ["plan get", IN],
  ["plan watch", `${IN} --after 1`],
  ["policy create", "gold --from a --to d --color 7 --max-delay 4500us --exclude-link ad"],
  ["policy deploy"],
  ["policy get", "gold"],
  ["policy list"],
  ["policy routers"],
  ["policy delete", "gold"],
  ["plan rollback", IN],
  ["plan react", `${IN} --threshold 2 --target 1.5 --max-segments 2 --time-limit 1s`],
  ["plan list", IN],
  ["area list", "--network areas"],
  ["area summary", "1 --network areas"],
];

/** Returns the names of the runs. */
export async function addOutput(surface, checkout, scratch) {
  for (const [name, content] of Object.entries(FILES)) writeFileSync(join(scratch, name), JSON.stringify(content));
  const printedByRun = [];
  const argumentsOf = (name, rest, server) => [...name.split(" "), ...server, ...(rest ? rest.split(" ") : [])];

  async function run(name, rest, server = []) {
    const args = argumentsOf(name, rest, server);
    if (!name.endsWith("watch")) {
      printedByRun.push([name, JSON.parse(await checkout.run(["--json", ...args], scratch))]);
      return;
    }
    const { printed, stop } = await checkout.start(args, scratch);
    printedByRun.push([name, printed]);
    await stop();
  }

  async function runOnFiles() {
    for (const [name, rest] of ON_FILES) await run(name, rest);
  }

  async function runOnServer() {
    const { printed, stop } = await checkout.start(argumentsOf("serve", SERVE, []), scratch);
    printedByRun.push(["serve", printed]);
    const server = ["--server", printed.listening];
    for (const [name, rest] of ON_SERVER) await run(name, rest, server);

    const exported = await checkout.run(["network", "export", "synced", ...server]);
    for (const line of exported.trim().split("\n")) printedByRun.push(["network export", JSON.parse(line)]);
    writeFileSync(join(scratch, "export.jsonl"), exported);
    await run("network delete", "synced", server);
    await run("network import", "export.jsonl", server);

    addMetrics(surface, await (await fetch(`http://${printed.metrics}/metrics`)).text());
    await stop();
  }

  await Promise.all([runOnFiles(), runOnServer()]);
  printedByRun.sort(([one], [other]) => one.localeCompare(other, "en"));
  for (const [name, printed] of printedByRun) addFields(surface, `srte ${name} prints $`, printed);
  return printedByRun.map(([name]) => `srte ${name}`);
}

/** Each object gets a heading that ends in its place, such as `$.routes[].segments[]`. */
function addFields(surface, heading, value) {
  if (Array.isArray(value)) {
    for (const item of value) addFields(surface, `${heading}[]`, item);
  } else if (value !== null && typeof value === "object") {
    const fields = Object.entries(value);
    const typed = fields.map(([name, field]) => `${name}:${Array.isArray(field) ? "array" : typeof field}`);
    surface.add(heading, typed);
    for (const [name, field] of fields) addFields(surface, `${heading}.${name}`, field);
  }
}

function addMetrics(surface, text) {
  const typed = Array.from(text.matchAll(/^# TYPE (\S+) (\S+)$/gm), ([, name, type]) => `${name}:${type}`);
  surface.add("metrics", typed);
  for (const [, name, labels] of text.matchAll(/^(srte_\w+)\{(.*)\}/gm)) {
    surface.add(`labels of ${name}`, labels.match(/\w+(?==")/g));
  }
}
