import fc from "fast-check";
import { expect, test } from "vitest";
import type { SegmentList } from "#network";
import { forAll } from "../../routing/checks.fixture.js";
import { Oracle, upTo } from "../../routing/oracle.fixture.js";
import { DEFAULT_SETTINGS, type Problem, replaceRoutes, type Solution, solve, type Transition } from "./index.js";
import { backbone, problemOf, problems } from "./problems.fixture.js";
import { fakeClock, run } from "./run.fixture.js";

const SETTINGS = { ...DEFAULT_SETTINGS, timeLimitMs: Infinity, maxIterations: 60, explainsChanges: true };
const HOST = { now: () => 0 };

/** The lists that traffic follows under some routes. Demands of one policy that disagree, or cannot, follow the IGP. */
function followed({ graph, traffic, colors }: Problem, routes: ReadonlyMap<number, SegmentList>): SegmentList[] {
  const oracle = new Oracle(graph);
  const { source, destination } = traffic;
  const listOf = (demand: number) => routes.get(demand) ?? [destination[demand]];
  return upTo(traffic.count).map((demand) => {
    const agrees = policyOf({ traffic, colors }, demand).every((other) => `${listOf(other)}` === `${listOf(demand)}`);
    const works = oracle.canFollow(source[demand], destination[demand], listOf(demand));
    return agrees && works ? listOf(demand) : [destination[demand]];
  });
}

function policyOf({ traffic, colors }: Pick<Problem, "traffic" | "colors">, demand: number): number[] {
  const identity = (each: number) =>
    `${traffic.source[each]} ${traffic.destination[each]} ${colors[each] || -1 - each}`;
  return upTo(traffic.count).filter((other) => identity(other) === identity(demand));
}

/** Makes the changes one policy at a time, and checks each claim against the oracle's hop-by-hop loads. */
function checkTransition(problem: Problem, routes: Solution["routes"], { changes, isSafe }: Transition): void {
  const { graph, traffic } = problem;
  const oracle = new Oracle(graph);
  const [before, after] = [followed(problem, problem.initialRoutes), followed(problem, routes)];
  const [loadBefore, loadAfter] = [before, after].map((lists) => oracle.loads(traffic, lists));
  const limit = loadBefore.map((load, link) => Math.max(load, loadAfter[link], graph.capacityMbps[link]) * (1 + 1e-8));
  const lists = [...before];
  let staysWithin = true;
  for (const { demand, relief, delayBeforeUs, delayAfterUs } of changes) {
    const source = traffic.source[demand];
    const delayOf = (list: SegmentList) =>
      oracle.canFollow(source, traffic.destination[demand], list) ? oracle.delayUs(source, list) : undefined;
    expect([delayBeforeUs, delayAfterUs]).toEqual([delayOf(before[demand]), delayOf(after[demand])]);
    const [old, now] = [before, after].map((each) => oracle.shares(source, each[demand]));
    const leaving = old.map((share, link) => (share - now[link]) * traffic.bandwidthMbps[demand]);
    expect(relief?.mbps ?? 0).toBeCloseTo(relief ? leaving[relief.link] : Math.max(0, ...leaving), 6);

    for (const member of policyOf(problem, demand)) lists[member] = after[member];
    staysWithin &&= oracle.loads(traffic, lists).every((load, link) => load <= limit[link]);
  }
  expect(oracle.loads(traffic, lists)).toEqual(loadAfter.map((load) => expect.closeTo(load, 6)));
  if (isSafe) expect(staysWithin).toBe(true);
  expect(changes.map(({ step }) => step)).toEqual(changes.map(({ step }) => step).sort((a, b) => a - b));
}

test("the way to a plan and the way back are as safe as they claim, and each change has its true effect", () => {
  let changeCount = 0;
  forAll(fc.tuple(problems({ maxNodes: 4, maxDemands: 7 }), fc.nat(2)), 200, ([sketch, colorCount]) => {
    const colors = Uint32Array.from(sketch.demands, (_, demand) => demand % (colorCount + 1));
    const problem = { ...problemOf(sketch), colors };
    const { routes, changed, transition } = solve(problem, SETTINGS, { now: fakeClock() });
    expect(transition.changes.map(({ demand }) => demand).sort((a, b) => a - b)).toEqual(changed);
    checkTransition(problem, routes, transition);
    const installed = { ...problem, initialRoutes: routes };
    checkTransition(installed, new Map(), replaceRoutes(installed, new Map(), HOST).transition);
    changeCount += changed.length;
  });
  expect(changeCount).toBeGreaterThan(100);
});

test("only a final solution has a transition, and only on request", () => {
  const interims: Solution[] = [];
  const host = { now: fakeClock(1), onImprovement: (interim: Solution) => interims.push(interim) };
  expect(run(backbone(12), { explainsChanges: true }, host).transition?.stepCount).toBeGreaterThan(0);
  expect(new Set(interims.map(({ transition }) => transition))).toEqual(new Set([undefined]));
  expect(run(backbone(12)).transition).toBeUndefined();
});
