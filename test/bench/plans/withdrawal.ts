import { ok } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import type { SrteClient } from "#api";
import { atMost, times, whole } from "../report.js";
import { type Context, NO_NETWORKS, type Section } from "../section.js";
import { TARGET } from "./instances.js";
import { type MatrixChain, readChains } from "./matrix-chain.js";
import { exceeds, PlanReplay } from "./plan-replay.js";
import { programsOf, waitFor } from "./programs.js";

/** Longer than a reaction's search. A loop that stores no plan for so long has none to come. */
const QUIET_MS = 1_500;
/** The reaction's default. */
const WITHDRAW_MARGIN = 0.05;
const REACTION = { threshold: TARGET, automatic: true, holdTimeMs: 0 };

interface Outcome {
  readonly fresh: number;
  readonly last: number;
  /** Those of the last policies that could each go, and leave the margin on the links that they load. */
  readonly needless: number;
}

async function installedPlan(client: SrteClient, chain: MatrixChain, step: number) {
  const { plan } = await client.plans.getPlan({ network: chain.name });
  const routes = new Map(plan?.routes.map(chain.numbered));
  return {
    summary: plan?.summary,
    routes,
    replay: new PlanReplay(chain.routing, chain.matrices[step].traffic, routes),
  };
}

async function waitUntilQuiet(client: SrteClient, chains: readonly MatrixChain[]): Promise<void> {
  const lastPlans = async () => {
    const lists = await Promise.all(chains.map(({ name }) => client.plans.listPlans({ network: name })));
    return lists.map(({ plans }) => plans.at(-1)?.id).join();
  };
  await waitFor("the reaction loop to stop making plans", async () => {
    const before = await lastPlans();
    await sleep(QUIET_MS);
    return before === (await lastPlans());
  });
}

/** The networks take each step one after another, and then share the wait for any further plans. */
async function runChains(
  { audit, progress }: Context,
  program: string,
  client: SrteClient,
  chains: readonly MatrixChain[],
) {
  const steps = Math.max(...chains.map(({ matrices }) => matrices.length));
  for (const { name, topology } of chains) await client.topology.putNetwork({ name, topology });
  for (let step = 0; step < steps; step++) {
    progress(`${program}, step ${step + 1} of ${steps}`);
    const going = chains.filter(({ matrices }) => step < matrices.length);
    const revisions: number[] = [];
    for (const chain of going) {
      const network = chain.name;
      const { revision } = await client.topology.putDemandSet({ network, demands: chain.matrices[step].demands });
      revisions.push(revision);
      if (step === 0) {
        await client.plans.setReaction({ network, reaction: REACTION });
      }
      await waitFor(`a plan for ${network}`, async () => {
        const { summary, replay } = await installedPlan(client, chain, step);
        return summary?.demandSet?.revision === revision || !exceeds(replay.maxUtilization, TARGET);
      });
    }
    await waitUntilQuiet(client, going);
    for (const [at, chain] of going.entries()) {
      const { summary, replay } = await installedPlan(client, chain, step);
      audit.check(`${program}, ${chain.name} at step ${step + 1}`, () => {
        if (summary && summary.demandSet?.revision === revisions[at]) replay.checkClaim(summary.maxUtilization);
        else ok(!exceeds(replay.maxUtilization, TARGET), `an old plan stays at ${replay.maxUtilization}`);
      });
    }
  }
  const outcomes: Outcome[] = [];
  for (const chain of chains) {
    const fresh = await client.optimizer.optimize({ network: { name: chain.name }, target: TARGET });
    const { routes, replay } = await installedPlan(client, chain, 0);
    const { source, destination } = replay.traffic;
    const needless = [...routes.keys()].filter((demand) => {
      const effect = replay.effectOf(demand, chain.routing.ofSegment(source[demand], destination[demand]));
      return replay.fits(effect, () => TARGET - WITHDRAW_MARGIN);
    });
    // Fewer policies count for nothing if they leave links too busy.
    audit.check(`${program}, ${chain.name} after the chain`, () =>
      ok(!fresh.targetReached || !exceeds(replay.maxUtilization, TARGET), `the loop left ${replay.maxUtilization}`),
    );
    outcomes.push({ fresh: fresh.routes.length, last: routes.size, needless: needless.length });
  }
  return outcomes;
}

function totalOf(outcomes: readonly Outcome[]): Outcome {
  const sum = (count: keyof Outcome) => outcomes.reduce((total, outcome) => total + outcome[count], 0);
  return { fresh: sum("fresh"), last: sum("last"), needless: sum("needless") };
}

export const withdrawal: Section = {
  name: "withdrawal",
  title: "Policies after a chain of matrices",
  async run(context) {
    const chains = await readChains(context.data);
    if (chains.length === 0) return NO_NETWORKS;
    const programs = programsOf(context);
    const results: Outcome[][] = [];
    for (const { name, serve } of programs) {
      const outcomes = await serve([], (client) => runChains(context, name, client, chains));
      results.push([...outcomes, totalOf(outcomes)]);
    }
    const header = [
      "Network",
      ...programs.flatMap(({ name }) => [`${name}, fresh`, "After the chain", "Needless", "Ratio"]),
    ];
    const rows = [...chains.map(({ name }) => name), "All"].map((name, at) => [
      name,
      ...results.flatMap((outcomes) => {
        const { fresh, last, needless } = outcomes[at];
        return [...[fresh, last, needless].map(whole), times(last / fresh)];
      }),
    ]);
    const { fresh, last } = results[0][chains.length];
    return {
      measures: [atMost("Policies after a chain of matrices, over a fresh plan's", last / fresh, 1.5, times)],
      tables: [{ header, rows }],
    };
  },
};
