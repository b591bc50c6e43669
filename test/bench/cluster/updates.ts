import { equal } from "node:assert";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { connect, type SrteClient } from "#api";
import { Random } from "#routing";
import { atLeast, notMeasured, times, whole } from "../report.js";
import { type Context, NO_NETWORKS, type Section } from "../section.js";
import { programIn, startServer } from "../server.js";
import { withCluster } from "./cluster.js";
import { NETWORK, readInstance } from "./stored-instance.js";

/** Every process goes on compiling for about this long. */
const WARM_UP_MS = 12_000;
const MEASURED_MS = 8_000;
const KEPT = 100;
const OTHER_NETWORKS = 40;
/** Of a controller that sends measured rates. */
const DEMANDS_IN_A_BATCH = 30;

type Instance = NonNullable<Awaited<ReturnType<typeof readInstance>>>;
type Work = (client: SrteClient) => Promise<number[]>;

const STORES: Record<string, (scratch: string, work: Work, program?: string) => Promise<number[]>> = {
  async "a directory"(scratch, work, program) {
    const server = await startServer(["--listen=127.0.0.1:0", "--data", mkdtempSync(join(scratch, "data-"))], program);
    const client = connect(server.address);
    return work(client).finally(() => client.close().then(server.stop));
  },
  NATS: (scratch, work, program) =>
    withCluster(scratch, ["topology", "path area optimizer admission"], ({ client }) => work(client), program),
};
const STATES = ["the only network", "beside plans and other networks"];

/** One client changes a link and a demand in turn, each after the answer to the last. */
async function updatesPerSecond(client: SrteClient, { topology, demands }: Instance, { audit }: Context) {
  const random = new Random(1);
  const delaysUs = new Map<string, number>();
  const run = async (durationMs: number) => {
    const startedAt = performance.now();
    let count = 0;
    for (; performance.now() - startedAt < durationMs; count += 2) {
      const link = { name: topology.links[random.below(topology.links.length)].name, delayUs: random.below(5_000) };
      const demand = { name: demands[random.below(demands.length)].name, bandwidthMbps: random.below(100) };
      await client.topology.updateNetwork({ name: NETWORK, changes: [link] });
      await client.topology.updateDemandSet({ network: NETWORK, changes: [demand] });
      delaysUs.set(link.name, link.delayUs);
    }
    return (1000 * count) / (performance.now() - startedAt);
  };
  await run(WARM_UP_MS);
  const rate = await run(MEASURED_MS);
  const { links = [] } = (await client.topology.getNetwork({ name: NETWORK })).topology ?? {};
  const held = links.filter(({ name, delayUs }) => delaysUs.has(name) && delaysUs.get(name) === delayUs);
  audit.check("the updated delays are stored", () => equal(held.length, delaysUs.size));
  return rate;
}

/** What a suite holds after some weeks: plans, a batch of rates, and other networks, half of them deleted. */
async function age(client: SrteClient, { topology, demands }: Instance): Promise<void> {
  for (let at = 0; at < OTHER_NETWORKS; at++) {
    await client.topology.putNetwork({ name: `other-${at}`, topology });
    if (at % 2 === 1) await client.topology.deleteNetwork({ name: `other-${at}` });
  }
  const network = await client.topology.updateNetwork({ name: NETWORK });
  for (let at = 0; at < KEPT; at++) {
    const changes = demands.slice(at * DEMANDS_IN_A_BATCH, (at + 1) * DEMANDS_IN_A_BATCH);
    const demandSet = await client.topology.updateDemandSet({ network: NETWORK, changes });
    await client.plans.putPlan({ plan: { summary: { network, demandSet, basePlan: at } }, install: true });
  }
}

export const updates: Section = {
  name: "updates",
  title: "Small updates a second",
  async run(context) {
    const instance = await readInstance(context);
    if (!instance) return NO_NETWORKS;
    const work: Work = async (client) => {
      await instance.store(client);
      const alone = await updatesPerSecond(client, instance, context);
      await instance.store(client);
      await age(client, instance);
      return [alone, await updatesPerSecond(client, instance, context)];
    };
    const results = [];
    for (const [store, run] of Object.entries(STORES)) {
      context.progress(store);
      const now = await run(context.scratch, work);
      const before = context.released ? await run(context.scratch, work, programIn(context.released)) : [NaN, NaN];
      results.push(...STATES.map((state, at) => ({ name: `In ${store}, ${state}`, now: now[at], before: before[at] })));
    }
    return {
      measures: results.map(({ name, now, before }) => {
        const measure = atLeast(`Small updates beside the earlier release. ${name}`, now / before, 5, times);
        return context.released ? measure : notMeasured(measure, "needs --released");
      }),
      tables: [
        {
          header: [instance.name, "Updates a second", "Earlier release", "Ratio"],
          rows: results.map(({ name, now, before }) => [name, whole(now), whole(before), times(now / before)]),
        },
      ],
    };
  },
};
