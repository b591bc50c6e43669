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

/** By node or link, a number from 0 to 5. */
const draws = fc.array(fc.noBias(fc.nat(5)), { minLength: 40, maxLength: 40 });

test("routes that routers cannot take follow the IGP, and pinned demands their own lists", () => {
  const seen = { followed: 0, undeployable: 0 };
  forAll(fc.tuple(cases, draws, draws, draws), 800, ([[sketch, drawn], byNode, byLink, byDemand]) => {
    const graph = graphOf(sketch);
    const traffic = trafficOf(sketch);
    const { source, destination, bandwidthMbps } = traffic;
    const oracle = new Oracle(graph);
    const [nodes, links, demands] = [graph.nodeCount, graph.linkCount, traffic.count].map(upTo);
    const index = Int32Array.from(nodes, (node) => (byNode[node] === 0 ? -1 : node));
    const srgb = nodes.map((node) => [{ start: 100, size: byNode[node] === 1 ? 3 : 10 }]);
    const adjacencyLabel = Int32Array.from(links, (link) => (byLink[link] === 0 ? -1 : 200 + link));
    const msd = Float64Array.from(nodes, (node) => (byNode[10 + node] === 0 ? 1 : 3));
    const colors = Uint32Array.from(demands, (at) => byDemand[at] % 2);
    const backgroundMbps = Float64Array.from(links, (link) => byLink[link]);
    const listOf = (at) => [...drawn[at][0], destination[at]];
    const plan = new Map(demands.filter((at) => drawn[at][1] > 0).map((at) => [at, listOf(at)]));
    const pinned = new Map(demands.filter((at) => byDemand[10 + at] === 0).map((at) => [at, listOf(at).slice(-2)]));

    const hasLabels = (from, [segment, ...rest]) => {
      if (segment === undefined) return true;
      if (segment < 0) return adjacencyLabel[-1 - segment] >= 0 && hasLabels(graph.to[-1 - segment], rest);
      const routers = links.filter((link) => oracle.shares(from, [segment])[link] > 0).map((link) => graph.from[link]);
      const reads = (router) => index[segment] >= 0 && index[segment] < srgb[router][0].size;
      return routers.every(reads) && hasLabels(segment, rest);
    };
    const sharesPolicy = (a, b) =>
      colors[a] && colors[b] && source[a] === source[b] && destination[a] === destination[b];
    const canFollow = (at, list) => list !== undefined && oracle.canFollow(source[at], destination[at], list);
    const isDeployed = (at) =>
      plan.get(at).length <= msd[source[at]] &&
      hasLabels(source[at], plan.get(at)) &&
      demands.every((other) => !sharesPolicy(at, other) || `${plan.get(other)}` === `${plan.get(at)}`);
    const lists = demands.map((at) => {
      if (pinned.has(at)) return canFollow(at, pinned.get(at)) ? pinned.get(at) : [destination[at]];
      if (!canFollow(at, plan.get(at)) || plan.get(at).length === 1) return [destination[at]];
      seen[isDeployed(at) ? "followed" : "undeployable"]++;
      return isDeployed(at) ? plan.get(at) : [destination[at]];
    });

    const conditions = { sids: { index, srgb, adjacencyLabel }, msd, colors, pinned, backgroundMbps };
    const evaluation = new Evaluation(graph, traffic, plan, undefined, conditions);
    const loads = oracle.loads(traffic, lists).map((mbps, link) => mbps + backgroundMbps[link]);
    expectAllClose(evaluation.loadMbps, loads);
    for (const at of demands) {
      const own = evaluation.linksOf(at);
      const shares = oracle.shares(source[at], lists[at]);
      expectAllClose(
        links.map((link) => own.get(link) ?? 0),
        shares.map((share) => share * bandwidthMbps[at]),
      );
    }
  });
  expect(seen.followed).toBeGreaterThan(50);
  expect(seen.undeployable).toBeGreaterThan(50);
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
