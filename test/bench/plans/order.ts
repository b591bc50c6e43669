import { deepEqual, equal, ok } from "node:assert/strict";
import type { OptimizeResponse, Route, SrteClient } from "#api";
import { atLeast, percent, whole } from "../report.js";
import { type Context, NO_NETWORKS, type Section } from "../section.js";
import { medianOf, shareOf } from "../statistics.js";
import { TARGET } from "./instances.js";
import { type Matrix, type MatrixChain, readChains } from "./matrix-chain.js";
import { type Change, TransitionReplay } from "./order-checks.js";
import { PlanReplay } from "./plan-replay.js";
import { OURS, programsOf } from "./programs.js";

const SEARCHES = [
  { flags: `--target ${TARGET}`, request: { target: TARGET } },
  { flags: `--target ${TARGET} --withdraw`, request: { target: TARGET, withdraw: true } },
  { flags: "--time-limit 200ms", request: { timeLimitMs: 200 } },
];

interface Outcome {
  readonly steps: number;
  readonly isSafe: boolean;
  readonly hasGreedyOrder: boolean;
}

/** A release that numbers no steps makes its changes one by one. */
function stepsOf(changes: readonly Route[]): Route[][] {
  const steps: Route[][] = [];
  changes.forEach((change, at) => {
    const isSameStep = change.effect !== undefined && change.effect.step === changes[at - 1]?.effect?.step;
    if (isSameStep) steps[steps.length - 1].push(change);
    else steps.push([change]);
  });
  return steps;
}

function replayChanges(
  { audit }: Context,
  subject: string,
  { routing, numbered }: MatrixChain,
  { traffic }: Matrix,
  installed: readonly Route[],
  plan: OptimizeResponse,
): Outcome {
  const replayOf = (routes: readonly Route[]) => new PlanReplay(routing, traffic, new Map(routes.map(numbered)));
  const changeOf = (route: Route): Change => {
    const [demand, list] = numbered(route);
    return { demand, path: routing.ofList(traffic.source[demand], list) };
  };
  const after = replayOf(plan.routes);
  const transition = new TransitionReplay(replayOf(installed), after);
  const steps = stepsOf(plan.changes).map((step) => step.map(changeOf));
  const isSafe = transition.isSafe(steps);
  audit.check(subject, () => {
    after.checkClaim(plan.maxUtilization);
    ok(new Set(plan.changes.map(({ demand }) => demand)).size === plan.changes.length, "a demand changes twice");
    deepEqual(
      replayOf([...installed, ...plan.changes]).utilization,
      after.utilization,
      "the changes lead to other loads",
    );
    if (!plan.order) return;
    equal(plan.order.steps, steps.length, `the changes take ${steps.length} steps, not ${plan.order.steps}`);
    equal(plan.order.safe, isSafe, `the replay finds the order ${isSafe ? "safe" : "unsafe"}, unlike the plan`);
  });
  return { steps: steps.length, isSafe, hasGreedyOrder: transition.hasGreedyOrder(steps.flat()) };
}

async function runChain(
  context: Context,
  program: string,
  client: SrteClient,
  chain: MatrixChain,
  search: (typeof SEARCHES)[number],
) {
  const outcomes: Outcome[] = [];
  let installed: Route[] | undefined;
  for (const matrix of chain.matrices) {
    const subject = `${program}, ${chain.name} to ${matrix.name} with ${search.flags}`;
    const plan = await client.optimizer.optimize({
      ...search.request,
      topology: chain.topology,
      demands: { demands: matrix.demands },
      initialRoutes: installed,
    });
    if (installed && plan.changes.length > 0) {
      const outcome = replayChanges(context, subject, chain, matrix, installed, plan);
      if (program === OURS && outcome.hasGreedyOrder && !outcome.isSafe)
        context.progress(`${subject}: unsafe, unlike the greedy order`);
      outcomes.push(outcome);
    }
    installed = plan.routes;
  }
  return outcomes;
}

export const order: Section = {
  name: "order",
  title: "The order of a plan's changes",
  async run(context) {
    const chains = await readChains(context.data);
    if (chains.length === 0) return NO_NETWORKS;
    const lines: { program: string; flags: string; outcomes: Outcome[] }[] = [];
    for (const { name: program, serve } of programsOf(context)) {
      await serve([], async (client) => {
        for (const search of SEARCHES.filter(({ request }) => program === OURS || !request.withdraw)) {
          context.progress(`${program}, ${search.flags}`);
          const outcomes: Outcome[] = [];
          for (const chain of chains) outcomes.push(...(await runChain(context, program, client, chain, search)));
          lines.push({ program, flags: search.flags, outcomes });
        }
      });
    }
    const header = [
      "Program",
      "Search",
      "Transitions",
      "Safe",
      "Greedy is safe",
      "Only greedy is safe",
      "Steps, median",
    ];
    const rows = lines.map(({ program, flags, outcomes }) => [
      program,
      `\`${flags}\``,
      whole(outcomes.length),
      whole(outcomes.filter(({ isSafe }) => isSafe).length),
      whole(outcomes.filter(({ hasGreedyOrder }) => hasGreedyOrder).length),
      whole(outcomes.filter(({ isSafe, hasGreedyOrder }) => hasGreedyOrder && !isSafe).length),
      whole(medianOf(outcomes, ({ steps }) => steps)),
    ]);
    const solvable = lines
      .flatMap(({ program, outcomes }) => (program === OURS ? outcomes : []))
      .filter(({ hasGreedyOrder }) => hasGreedyOrder);
    const safeShare = shareOf(solvable, ({ isSafe }) => isSafe);
    return {
      measures: [
        atLeast(`Safe orders, in ${solvable.length} transitions where a greedy pass finds one`, safeShare, 1, percent),
      ],
      tables: [{ header, rows }],
    };
  },
};
