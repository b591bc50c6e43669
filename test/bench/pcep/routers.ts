import { deepEqual, ok } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "#api";
import { generateBackbone, generateGravityDemands } from "#generate";
import type { TopologySpec } from "#network";
import { METRIC, type Message, NO_ATTRIBUTES } from "#protocols/pcep";
import { Random } from "#routing";
import { atLeast, milliseconds, whole } from "../report.js";
import type { Section } from "../section.js";
import { startServer } from "../server.js";
import { ForwardingSimulator } from "./forwarding.js";
import { SimulatedRouter } from "./simulated-router.js";

const ROUTERS = 500;
const PATHS_EACH = 20;
/** With these timers, a service that stalls for four seconds loses its sessions. */
const KEEPALIVE_S = 1;
const QUIET_MS = 3_000;
/** Each path's bound, over the delay of its IGP path. */
const SLACK = 1.05;

function labelled(): TopologySpec {
  const { nodes, links } = generateBackbone({ nodeCount: ROUTERS, seed: 1 });
  return {
    nodes: nodes.map((node, at) => ({
      ...node,
      sidIndex: at,
      address: `127.1.${at >> 8}.${at & 255}`,
      labelBlocks: [{ start: 16_000 + 1_000 * (at % 3), size: 1_000 }],
    })),
    links: links.map((link, at) => ({ ...link, adjacencyLabel: 100_000 + at })),
  };
}

export const routers: Section = {
  name: "routers",
  title: "Routers over PCEP",
  async run({ scratch, audit, progress }) {
    const topology = labelled();
    const { nodes } = topology;
    const random = new Random(1);
    const igp = new ForwardingSimulator(topology);
    const crossings = new Map<string, number>();
    const pccs = nodes.map(({ name, address: source = "", labelBlocks = [] }, at) => {
      const paths = Array.from({ length: PATHS_EACH }, (_, path) => {
        const far = (at + 1 + random.below(ROUTERS - 1)) % ROUTERS;
        const { delayUs, links } = igp.walk(name, [labelBlocks[0].start + far]);
        for (const link of links) crossings.set(link, (crossings.get(link) ?? 0) + 1);
        const metrics = [
          {
            type: METRIC.delay,
            value: Math.ceil(SLACK * delayUs),
            isBound: true,
            wantsValue: false,
            isMandatory: true,
          },
        ];
        return {
          name: `${name}/${path}`,
          isDelegated: true,
          endPoints: { source, destination: nodes[far].address ?? "" },
          ero: [],
          attributes: { ...NO_ATTRIBUTES, metrics },
        };
      });
      return new SimulatedRouter(source, paths);
    });
    const [[busiest]] = [...crossings].sort(([, a], [, b]) => b - a);
    const cut = topology.links.filter((link, _, all) =>
      all.some(
        ({ name, from, to }) => name === busiest && [from, to].every((end) => end === link.from || end === link.to),
      ),
    );

    let updates = 0;
    let lastUpdateAt = 0;
    let longestSilenceMs = 0;
    for (const pcc of pccs) {
      let heardAt: number | undefined;
      pcc.on("message", ({ kind }: Message) => {
        const now = performance.now();
        longestSilenceMs = Math.max(longestSilenceMs, now - (heardAt ?? now));
        heardAt = now;
        if (kind !== "PCUpd") return;
        updates++;
        lastUpdateAt = now;
      });
    }
    const phase = async (name: string, act: () => Promise<unknown>, state: TopologySpec) => {
      const startedAt = performance.now();
      updates = 0;
      lastUpdateAt = startedAt;
      await act();
      while (updates === 0 ? performance.now() - startedAt < 60_000 : performance.now() - lastUpdateAt < QUIET_MS)
        await sleep(100);
      progress(`${name}: ${updates} updates`);
      const paths = pccs.flatMap((pcc, at) =>
        [...pcc.paths.values()].map((path) => ({ ...path, from: nodes[at].name })),
      );
      const row = [
        name,
        whole(updates),
        whole(paths.filter(({ ero }) => ero?.length === 0).length),
        milliseconds(lastUpdateAt - startedAt),
      ];
      return { row, paths, state };
    };

    const server = await startServer([
      "--listen",
      "127.0.0.1:0",
      "--data",
      `${scratch}/routers`,
      "--pcep-listen",
      "127.0.0.1:0",
      "--pcep-keepalive",
      `${KEEPALIVE_S}`,
    ]);
    const client = connect(server.address);
    try {
      await client.topology.putNetwork({ name: "default", topology });
      await client.topology.putDemandSet({
        network: "default",
        demands: generateGravityDemands(topology, { demandCount: 50_000, igpUtilization: 1.5, seed: 1 }),
      });
      const port = Number(server.pcep?.split(":")[1]);
      const connectAll = () =>
        Promise.all(pccs.map((pcc) => pcc.connect(port, { keepaliveS: KEEPALIVE_S, deadTimerS: 4 * KEEPALIVE_S })));
      const phases = [await phase("All connect and delegate", connectAll, topology)];
      const stop = new AbortController();
      const search = client.optimizer
        .optimize({ network: { name: "default" }, timeLimitMs: 120_000, gap: 0, algorithm: 2 }, stop)
        .then(
          () => false,
          () => true,
        );
      await sleep(2_000);
      const failed = { nodes, links: topology.links.map((link) => ({ ...link, down: cut.includes(link) })) };
      const fail = () =>
        client.topology.updateNetwork({ name: "default", changes: cut.map(({ name }) => ({ name, down: true })) });
      phases.push(await phase("The busiest link fails, during an optimization", fail, failed));
      stop.abort();
      const wasSearching = await search;
      const connected = pccs.filter(({ isConnected }) => isConnected).length;
      await Promise.all(pccs.map((pcc) => pcc.disconnect()));

      audit.check("the optimization", () => ok(wasSearching, "ended before the last update"));
      for (const { paths, state, row } of phases) {
        const simulator = new ForwardingSimulator(state);
        audit.check(row[0], () => {
          for (const { from, endPoints, ero = [], attributes } of paths.filter((path) => path.ero?.length)) {
            const walk = simulator.walk(from, ero);
            deepEqual(
              [...walk.ends],
              nodes.filter(({ address }) => address === endPoints?.destination).map(({ name }) => name),
            );
            ok(walk.delayUs <= attributes.metrics[0].value, `a path from ${from} is too slow`);
          }
        });
      }
      return {
        tables: [
          {
            header: ["500 routers, 10,000 delegated paths", "Updates", "Paths without a route", "To the last update"],
            rows: phases.map(({ row }) => row),
          },
        ],
        measures: [atLeast("PCEP: sessions kept", connected, ROUTERS, whole)],
        notes: [
          `With a keepalive of ${KEEPALIVE_S} s, the longest that any router heard nothing was ${milliseconds(longestSilenceMs)}.`,
        ],
      };
    } finally {
      await client.close();
      await server.stop();
    }
  },
};
