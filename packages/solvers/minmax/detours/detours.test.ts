import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose, forAll } from "../../../routing/checks.fixture.js";
import { backbone, problems } from "../problems.fixture.js";
import { withRules } from "../rules.fixture.js";
import { run } from "../run.fixture.js";
import { SolutionChecker } from "../solution-checker.fixture.js";

const backbones = fc.nat(999).map((seed) => backbone(7, 1 + seed));

test("no changed demand has a faster list that fits", () => {
  let detours = 0;
  const sketches = fc.oneof(backbones, withRules(backbones), withRules(problems()));
  forAll(fc.tuple(sketches, fc.constantFrom(undefined, 0.5)), 60, ([sketch, target]) => {
    const checker = new SolutionChecker(sketch);
    const solution = run(sketch, { target });
    const lists = checker.listsOf(solution);
    const limits = checker.limitsOf(solution, target);
    for (const demand of solution.changed.filter((each) => solution.routes.has(each))) {
      const delayUs = checker.delayOf(demand, lists[demand]);
      const faster = checker.allowedLists(demand).filter((list) => checker.delayOf(demand, list) < delayUs);
      expect(faster.filter((list) => checker.isWithin(checker.moved(lists, demand, list), limits))).toEqual([]);
      detours++;
    }
  });
  expect(detours).toBeGreaterThan(50);
});

test("of two demands that would each clear the link, the one that gains less delay moves", () => {
  // Both cross 2→3. Nodes 0 and 1 each have their own way round it.
  const sketchWith = (delays) => ({
    nodeCount: 4,
    links: [
      { from: 0, to: 2 },
      { from: 1, to: 2 },
      { from: 2, to: 3 },
      ...delays.map((delayUs, from) => ({ from, to: 3, cost: 5, delayUs })),
    ],
    demands: [70, 60].map((mbps, from) => ({ from, to: 3, mbps })),
  });
  expect(run(sketchWith([10, 100]), { target: 0.9 }).changed).toEqual([0]);
  expect(run(sketchWith([100, 10]), { target: 0.9 }).changed).toEqual([1]);
  // Neither gains any delay, so the lighter moves.
  expect(run(sketchWith([1, 1]), { target: 0.9 }).changed).toEqual([1]);
});

test("the stretch is that of the routes, weighted by bandwidth and at its worst", () => {
  forAll(backbones, 10, (sketch) => {
    const checker = new SolutionChecker(sketch);
    const { routes, delayStretch } = run(sketch);
    fc.pre(routes.size > 0);
    const moved = [...routes].map(([demand, list]) => ({
      mbps: sketch.demands[demand].mbps,
      before: checker.delayOf(demand, checker.igpList(demand)),
      after: checker.delayOf(demand, list),
    }));
    const weighted = (key) => moved.reduce((sum, each) => sum + each.mbps * each[key], 0);
    expectClose(delayStretch.mean, weighted("after") / weighted("before"));
    expectClose(delayStretch.worst, Math.max(...moved.map(({ before, after }) => after / before)));
  });
});

test("without delays, the detour of least IGP cost wins", () => {
  const links = [1, 9, 4, 7].map((cost) => ({ from: 0, to: 1, cost, delayUs: Number.NaN }));
  const demands = [60, 60].map((mbps) => ({ from: 0, to: 1, mbps }));
  const { routes, delayStretch } = run({ nodeCount: 2, links, demands }, { target: 0.9 });
  expect([...routes.values()]).toEqual([[~2]]);
  expect(delayStretch).toBeUndefined();
});
