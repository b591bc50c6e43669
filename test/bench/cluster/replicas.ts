import type { SrteClient } from "#api";
import { atLeast, times, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { withCluster } from "./cluster.js";
import { NETWORK, readInstance } from "./stored-instance.js";

const IN_FLIGHT = 6;
const [WARM_UP_JOBS, JOBS] = [6, 18];

/** Every job does the same work, so its time depends on the processor that it gets. */
async function jobsPerMinute(client: SrteClient, count: number): Promise<number> {
  const startedAt = performance.now();
  const lane = async () => {
    for (let job = 0; job < count / IN_FLIGHT; job++)
      await client.optimizer.optimize({ network: { name: NETWORK }, maxIterations: 150, gap: 0 });
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, lane));
  return (60_000 * count) / (performance.now() - startedAt);
}

export const replicas: Section = {
  name: "replicas",
  title: "One optimizer replica against two",
  async run(context) {
    const instance = await readInstance(context);
    if (!instance) return NO_NETWORKS;
    const rates = await withCluster(context.scratch, ["topology"], async ({ client, add }) => {
      await instance.store(client);
      const measured = [];
      while (measured.length < 2) {
        await add("optimizer", "--threads", "1");
        await jobsPerMinute(client, WARM_UP_JOBS);
        measured.push(await jobsPerMinute(client, JOBS));
      }
      return measured;
    });
    return {
      measures: [atLeast("Two optimizer replicas against one", rates[1] / rates[0], 1.6, times)],
      tables: [
        {
          header: ["Network", "Jobs a minute, one replica", "Two replicas", "Speed-up"],
          rows: [[instance.name, ...rates.map(whole), times(rates[1] / rates[0])]],
        },
      ],
    };
  },
};
