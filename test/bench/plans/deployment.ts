import { ok } from "node:assert";
import { AdmissionAlgorithm, PathMetric, PolicyState, type SrteClient } from "#api";
import type { DemandSpec } from "#network";
import { Random } from "#routing";
import { SimulatedRouter } from "../pcep/simulated-router.js";
import { atMost, percent, whole } from "../report.js";
import type { Section } from "../section.js";
import type { Server } from "../server.js";
import { type Verdict, walkLabels } from "./label-walk.js";
import { mixedNetwork, pick } from "./mixed-network.js";
import { upTo } from "./plain-routing.js";
import { ROUNDING } from "./plan-replay.js";
import { OURS, programsOf, waitFor } from "./programs.js";

const NETWORK = "default";
const NETWORKS_OF_A_KIND = 5;
const SEARCH = { target: 0.7, maxSegments: 3, timeLimitMs: 200, withdraw: true };
/** What a router without a limit of its own announces. */
const DEEPEST_MSD = 10;
const KINDS = [
  { name: "One area", hasAreas: false, hasOtherLoad: false },
  { name: "Four areas", hasAreas: true, hasOtherLoad: false },
  { name: "One area, with policies and reservations", hasAreas: false, hasOtherLoad: true },
  { name: "Four areas, with policies and reservations", hasAreas: true, hasOtherLoad: true },
];
const UNSETTLED = [PolicyState.POLICY_STATE_PENDING, PolicyState.POLICY_STATE_DELETING];

interface Outcome extends Verdict {
  readonly routes: number;
}

/** Operators' policies for the colours of three demands, and four reservations, of which two are demands. */
async function addOtherLoad(client: SrteClient, random: Random, demands: readonly DemandSpec[]): Promise<void> {
  const colored = new Map(
    demands.filter(({ color }) => color).map((demand) => [`${demand.from}-${demand.to}`, demand]),
  );
  for (const [name, { from, to, color }] of [...colored].slice(0, 3)) {
    const goal = { minimize: PathMetric.PATH_METRIC_DELAY };
    await client.policies.createPolicy({ policy: { name, from, to, color, goal } });
  }
  for (const [at, { name, from, to, bandwidthMbps }] of demands
    .filter(({ color }) => !color)
    .slice(0, 4)
    .entries()) {
    const algorithm = pick(random, [
      AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR,
      AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP,
    ]);
    const id = at < 2 ? name : `reservation${at}`;
    await client.admission.reserve({ network: NETWORK, id, from, to, bandwidthMbps, policy: { algorithm } });
  }
}

/** Waits until the routers have answered for every policy, and the plan's deployment has ended or stopped. */
function waitForRouters(client: SrteClient, planId?: number): Promise<void> {
  return waitFor("the routers to hold their policies", async () => {
    const { policies, plan, progress } = await client.policies.listPolicies({});
    if (plan !== planId) return false;
    return progress
      ? progress.stopReason !== ""
      : policies.every(({ status }) => status && !UNSETTLED.includes(status.state));
  });
}

async function planAndDeploy(client: SrteClient, isFirst: boolean) {
  const { plan: base } = await client.plans.getPlan({ network: NETWORK });
  const plan = await client.optimizer.optimize({ ...SEARCH, network: { name: NETWORK }, initialRoutes: base?.routes });
  const { network, demandSet, loadVersion, maxUtilization, routes } = plan;
  const summary = { network, demandSet, loadVersion, maxUtilization, basePlan: base?.summary?.id };
  const stored = await client.plans.putPlan({ plan: { summary, routes }, install: true });
  // Later plans are deployed as they are installed.
  if (isFirst) await client.policies.deployPlan({});
  await waitForRouters(client, stored.summary?.id);
  return plan;
}

/** Deploys a plan to simulated routers, and then a second one after the traffic has changed. */
async function deployTwice(
  client: SrteClient,
  { pcep }: Server,
  kind: (typeof KINDS)[number],
  seed: number,
): Promise<Outcome[]> {
  const random = new Random(seed);
  const { topology, matrices } = mixedNetwork(random, kind.hasAreas);
  const routers = topology.nodes.map((node) => ({ ...node, pcc: new SimulatedRouter(node.address ?? "") }));
  await client.topology.putNetwork({ name: NETWORK, topology });
  try {
    const port = Number(pcep?.split(":")[1]);
    await Promise.all(routers.map(({ pcc, maxSegments = DEEPEST_MSD }) => pcc.connect(port, { msd: maxSegments })));
    const outcomes: Outcome[] = [];
    for (const demands of matrices) {
      const isFirst = outcomes.length === 0;
      await client.topology.putDemandSet({ network: NETWORK, demands });
      if (isFirst && kind.hasOtherLoad) {
        await addOtherLoad(client, random, demands);
        await waitForRouters(client);
      }
      const plan = await planAndDeploy(client, isFirst);
      const { policies } = await client.policies.listPolicies({});
      const { reservations } = await client.admission.listReservations({ network: NETWORK });
      const held = new Map(routers.map(({ name, pcc }) => [name, [...pcc.paths.values()]]));
      outcomes.push({
        routes: plan.routes.length,
        ...walkLabels({ topology, demands, held, policies, reservations }, plan),
      });
    }
    return outcomes;
  } finally {
    await Promise.all(routers.map(({ pcc }) => pcc.disconnect()));
  }
}

const undeployableIn = (outcomes: readonly Outcome[]) => outcomes.flatMap(({ undeployable }) => undeployable).length;
const wrongIn = (outcomes: readonly Outcome[]) => outcomes.filter(({ difference }) => !(difference <= ROUNDING)).length;

export const deployment: Section = {
  name: "deployment",
  title: "Plans against the labels that routers get",
  async run(context) {
    const count = (context.slow ? 5 : 1) * NETWORKS_OF_A_KIND;
    const lines = [];
    for (const { name: program, serve } of programsOf(context)) {
      for (const [at, kind] of KINDS.entries()) {
        context.progress(`${program}, ${kind.name}`);
        const outcomes: Outcome[] = [];
        for (const seed of upTo(count).map((each) => KINDS.length * each + at)) {
          const plans = await serve(["--pcep-listen=127.0.0.1:0"], (client, server) =>
            deployTwice(client, server, kind, seed),
          );
          outcomes.push(...plans);
          if (program !== OURS) continue;
          for (const [round, { undeployable, difference }] of plans.entries()) {
            context.audit.check(`${kind.name}, seed ${seed}, plan ${round + 1}`, () => {
              ok(undeployable.length === 0, `the labels do not give the routes of ${undeployable.join(", ")}`);
              ok(difference <= ROUNDING, `a utilization differs from the walk's by ${difference}`);
            });
          }
        }
        lines.push({ program, kind: kind.name, outcomes });
      }
    }
    const header = [
      "Program",
      "Networks",
      "Plans",
      "Routes",
      "Undeployable",
      "Plans with a wrong utilization",
      "Widest difference",
    ];
    const rows = lines.map(({ program, kind, outcomes }) => [
      program,
      kind,
      whole(outcomes.length),
      whole(outcomes.reduce((sum, { routes }) => sum + routes, 0)),
      whole(undeployableIn(outcomes)),
      whole(wrongIn(outcomes)),
      percent(Math.max(...outcomes.map(({ difference }) => difference))),
    ]);
    const ours = lines.flatMap(({ program, outcomes }) => (program === OURS ? outcomes : []));
    return {
      measures: [
        atMost(`Undeployable routes, in ${ours.length} plans`, undeployableIn(ours), 0, whole),
        atMost("Plans whose utilization differs from a walk of the deployed labels", wrongIn(ours), 0, whole),
      ],
      tables: [{ header, rows }],
    };
  },
};
