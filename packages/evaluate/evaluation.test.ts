import fc from "fast-check";
import { expect, test } from "vitest";
import { expectAllClose, forAll } from "../routing/checks.fixture.js";
import { anyLists, graphOf, inAreas, networks, trafficOf } from "../routing/networks.fixture.js";
import { Oracle, upTo } from "../routing/oracle.fixture.js";
import { Evaluation, reverseLinks } from "./index.js";

const cases = fc
  .oneof(networks(), inAreas(networks()))
  .chain((sketch) =>
    fc.tuple(fc.constant(sketch), fc.array(fc.tuple(anyLists(sketch), fc.nat(3)), { minLength: 5, maxLength: 5 })),
  );

test("loads, delays, each demand's part and broken routes are those of the plain model", () => {
  let followed = 0;
  forAll(cases, 800, ([sketch, drawn]) => {
    const graph = graphOf(sketch);
    const traffic = trafficOf(sketch);
    const { source, destination, bandwidthMbps } = traffic;
    const oracle = new Oracle(graph);
    const demands = upTo(traffic.count);
    const plan = new Map(
      demands
        .filter((at) => drawn[at][1] > 0)
        .map((at) => [at, drawn[at][1] > 1 ? [...drawn[at][0], destination[at]] : drawn[at][0]]),
    );
    const broken = [...plan.keys()].filter((at) => !oracle.canFollow(source[at], destination[at], plan.get(at)));
    const lists = demands.map((at) => (plan.has(at) && !broken.includes(at) ? plan.get(at) : [destination[at]]));
    followed += lists.filter((list) => list.length > 1).length;

    const evaluation = new Evaluation(graph, traffic, plan);
    expect(evaluation.brokenRoutes).toEqual(broken);
    expect(evaluation.unroutable).toEqual(
      demands.filter((at) => !oracle.canFollow(source[at], destination[at], lists[at])),
    );
    expectAllClose(evaluation.loadMbps, oracle.loads(traffic, lists));
    const delays = demands.map((at) => oracle.delayUs(source[at], lists[at]));
    expect([...evaluation.delayUs]).toEqual(delays.map((us) => (us < Infinity ? us : NaN)));
    expect(evaluation.late()).toEqual(
      demands.filter((at) => delays[at] > traffic.maxDelayUs[at] && delays[at] < Infinity),
    );
    for (const [link, parts] of evaluation.demandsOn(upTo(graph.linkCount)).entries()) {
      expectAllClose(
        demands.map((at) => parts.get(at) ?? 0),
        demands.map((at) => oracle.shares(source[at], lists[at])[link] * bandwidthMbps[at]),
      );
    }
  });
  expect(followed).toBeGreaterThan(100);
});

test("parallel links pair with their reverses in order", () => {
  const links = [
    [0, 1],
    [0, 1],
    [1, 0],
    [1, 2],
    [1, 0],
    [0, 1],
  ].map(([from, to]) => ({ from, to }));
  const graph = graphOf({ nodeCount: 3, links });
  expect([...reverseLinks({ graph, riskGroups: new Map() })]).toEqual([2, 4, 0, -1, 1, -1]);
  expect([...reverseLinks({ graph, riskGroups: new Map([["east", [0, 4]]]) })]).toEqual([4, 2, 1, -1, 0, -1]);
});
