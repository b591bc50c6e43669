import fc from "fast-check";
import { expect, test } from "vitest";
import { Evaluation } from "#evaluate";
import { forAll } from "../../packages/routing/checks.fixture.js";
import { obeysRules, routeRules } from "../../packages/routing/drawn-rules.fixture.js";
import { anyLists, graphOf, inAreas, networks, trafficOf } from "../../packages/routing/networks.fixture.js";
import { Oracle, upTo } from "../../packages/routing/oracle.fixture.js";
import { findRuleViolations } from "./rule-violations.js";

const cases = fc
  .oneof(networks(), inAreas(networks()))
  .chain((sketch) =>
    fc.tuple(fc.constant(sketch), fc.array(fc.tuple(anyLists(sketch), routeRules), { minLength: 5, maxLength: 5 })),
  );
const numbered = (count: number) => ({ names: upTo(count).map(String) });

test("the demands that break their rules are those of the plain model", () => {
  const kinds = new Set<string>();
  forAll(cases, 1_500, ([sketch, drawn]) => {
    const graph = graphOf(sketch);
    const traffic = trafficOf(sketch);
    const { source, destination } = traffic;
    const oracle = new Oracle(graph);
    const demands = upTo(traffic.count);
    const rules = new Map(demands.map((at) => [at, drawn[at][1]]));
    const plan = new Map(demands.map((at) => [at, [...drawn[at][0], destination[at]]]));
    const evaluation = new Evaluation(graph, traffic, plan);
    const listOf = (at) => evaluation.routes.get(at) ?? [destination[at]];

    const network = { graph, nodes: numbered(graph.nodeCount), links: numbered(graph.linkCount) };
    const named = { traffic, names: numbered(traffic.count) };
    const found = findRuleViolations(network as never, named as never, rules, evaluation, () => {});
    expect(found.map(({ demand }) => Number(demand))).toEqual(
      demands
        .filter((at) => oracle.canFollow(source[at], destination[at], listOf(at)))
        .filter((at) => !obeysRules(oracle, {}, [rules.get(at)], source[at], listOf(at))),
    );
    for (const { demand, reason } of found) {
      const [kind, , link] = reason.split(" ");
      kinds.add(kind);
      if (kind !== "crosses") continue;
      expect(rules.get(Number(demand)).avoided[link]).toBe(1);
      expect(oracle.shares(source[demand], listOf(Number(demand)))[link]).toBeGreaterThan(0);
    }
  });
  expect([...kinds].sort()).toEqual(["crosses", "has", "takes"]);
});
