import type { SrteClient } from "#api";
import { atLeast, times, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { withCluster } from "./cluster.js";
import { NETWORK, readInstance } from "./stored-instance.js";

const IN_FLIGHT = 6;
/** A new replica compiles for its first dozen jobs, on a core that the other needs. */
const WARM_UP = { iterations: 150, count: 30 };
/** A long job searches for about a second, which is the default time limit. */
const BATCHES = [
  { name: "short jobs", iterations: 150, count: 36 },
  { name: "long jobs", iterations: 900, count: 24 },
];

/** Every job does the same work, so its time depends on the processor that it gets. */
async function jobsPerMinute(client: SrteClient, { iterations, count }: typeof WARM_UP): Promise<number> {
  const startedAt = performance.now();
  const lane = async () => {
    for (let job = 0; job < count / IN_FLIGHT; job++)
      await client.optimizer.optimize({ network: { name: NETWORK }, maxIterations: iterations, gap: 0 });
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
    const rates = BATCHES.map((): number[] => []);
    await withCluster(context.scratch, ["topology"], async ({ client, add }) => {
      await instance.store(client);
      while (rates[0].length < 2) {
        await add("optimizer", "--threads", "1");
        await jobsPerMinute(client, WARM_UP);
        for (const [at, batch] of BATCHES.entries()) rates[at].push(await jobsPerMinute(client, batch));
      }
    });
    return {
      measures: rates.map(([one, two], at) =>
        atLeast(`Two optimizer replicas against one, ${BATCHES[at].name}`, two / one, 1.6, times),
      ),
      tables: [
        {
          header: [instance.name, "Jobs a minute, one replica", "Two replicas", "Speed-up"],
          rows: rates.map(([one, two], at) => [
            `${BATCHES[at].iterations} iterations`,
            whole(one),
            whole(two),
            times(two / one),
          ]),
        },
      ],
    };
  },
};
