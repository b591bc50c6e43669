import { Random } from "#routing";
import { memoryMb } from "../processes.js";
import { atMost, megabytes, percent, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { median } from "../statistics.js";
import { withCluster } from "./cluster.js";
import { NETWORK, readInstance } from "./stored-instance.js";

const UPDATES = 10_000;
const PERIODS = 5;
const SAMPLE_EVERY = 100;

export const soak: Section = {
  name: "soak",
  title: "Memory over 10,000 updates",
  async run(context) {
    const instance = await readInstance(context);
    if (!instance) return NO_NETWORKS;
    const { topology, demands } = instance;
    const random = new Random(1);
    const { samples, seconds } = await withCluster(
      context.scratch,
      ["topology", "path", "optimizer"],
      async ({ client, servers }) => {
        await instance.store(client);
        await client.plans.setReaction({ network: NETWORK, reaction: { threshold: 0.95, automatic: true } });
        const request = {
          network: { name: NETWORK },
          from: topology.nodes[0].name,
          to: topology.nodes[topology.nodes.length - 1].name,
        };
        const watch = async () => {
          for await (const _ of client.path.watchPath({ request }));
        };
        // It ends when the client closes.
        watch().catch(() => {});
        const sizes = Array.from(servers, ([args, { pid }]) => ({ name: args.split(" ")[0], pid, mb: [] as number[] }));
        const startedAt = performance.now();
        for (let update = 1; update <= UPDATES; update++) {
          const link = topology.links[random.below(topology.links.length)];
          const demand = demands[random.below(demands.length)];
          await (update % 2
            ? client.topology.updateNetwork({
                name: NETWORK,
                changes: [{ name: link.name, delayUs: random.below(5_000) }],
              })
            : client.topology.updateDemandSet({
                network: NETWORK,
                changes: [{ name: demand.name, bandwidthMbps: 2 * random.fraction() * demand.bandwidthMbps }],
              }));
          if (update % 1_000 === 0) context.progress(`${update} updates`);
          if (update % SAMPLE_EVERY === 0) for (const { pid, mb } of sizes) mb.push(memoryMb(pid, "VmRSS"));
        }
        return { samples: sizes, seconds: (performance.now() - startedAt) / 1000 };
      },
    );
    const perPeriod = UPDATES / SAMPLE_EVERY / PERIODS;
    const periods = Array.from({ length: PERIODS }, (_, period) => period);
    const medians = samples.map(({ mb }) =>
      periods.map((period) => median(mb.slice(period * perPeriod, (period + 1) * perPeriod))),
    );
    const total = (period: number) => medians.reduce((sum, each) => sum + each[period], 0);
    return {
      measures: [
        atMost("Memory growth from the second fifth to the last", total(PERIODS - 1) / total(1) - 1, 0.1, percent),
      ],
      tables: [
        {
          header: ["Median RSS, up to update", ...periods.map((period) => whole(((period + 1) * UPDATES) / PERIODS))],
          rows: samples.map(({ name }, at) => [name, ...medians[at].map(megabytes)]),
        },
      ],
      notes: [`The updates ran one after another, at ${whole(UPDATES / seconds)} a second.`],
    };
  },
};
