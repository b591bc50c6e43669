import { describe, expect, test } from "vitest";
import { AreaSummary, FindPathsRequest, PathMetric } from "#api";
import { generateAreas } from "#generate";
import { buildNetwork } from "#network";
import {
  AreaAnswers,
  fromSummaryMessage,
  MultiAreaNetwork,
  parseFindPathsRequest,
  queriesBySource,
  toSummaryMessage,
} from "#queries/path";
import { Pacer } from "#runtime";
import { summarizeAll } from "#solvers/areas";
import { randomAreas } from "../../packages/solvers/areas/networks.fixture.js";
import { frontsOver, Ospf } from "../../packages/solvers/areas/ospf.fixture.js";
import { replay } from "../../packages/solvers/dclc/brute-force.fixture.js";
import { explodingLinks } from "../../packages/solvers/dclc/cases.fixture.js";
import { start } from "./suite.fixture.js";

const CASES = 250 * Number(process.env.SRTE_CASES ?? 1);

/** As an agent answers: every summary has been through protobuf. */
async function answersOn(topology, request) {
  const { backbone, areas, summaries: own } = (await new Pacer({}).run(summarizeAll(buildNetwork(topology)))).result;
  const summaries = own.map((each) =>
    fromSummaryMessage(each.area, AreaSummary.decode(AreaSummary.encode(toSummaryMessage(each)).finish())),
  );

  const parsed = parseFindPathsRequest(FindPathsRequest.fromPartial(request));
  const multiArea = MultiAreaNetwork.whole({ backbone, summaries, areas });
  const paths = [];
  for (const query of parsed.queries) {
    const answers = new AreaAnswers(multiArea, parsed, {});
    for (const { source } of queriesBySource(multiArea, { ...parsed, queries: [query] }).values()) {
      for await (const part of answers.from(source, [query])) paths.push(...part.paths);
    }
    paths.push(...answers.rest().paths);
  }
  return paths;
}

const pointsOf = (paths, from, to) =>
  paths
    .filter((path) => path.from === from && path.to === to)
    .map(({ cost, delayUs, segments }) => [cost, delayUs, segments.length]);

function expectReplays({ names, links }: Ospf, edges, paths) {
  for (const { from, to, cost, delayUs, segments } of paths) {
    const list = segments.map(({ node, link }) =>
      node ? names.indexOf(node) : -1 - links.findIndex(({ name }) => name === link),
    );
    const real = replay(edges, names.indexOf(from), list);
    if (real.at !== names.indexOf(to) || real.cost !== cost || real.delayUs !== delayUs)
      expect(real).toEqual({ from, to, cost, delayUs, segments });
  }
}

test("where flat and area routing agree, the fronts equal the flat solver's at every depth limit", async () => {
  const { path } = await start();
  let agreeing = 0;
  for (let seed = 0; seed < 3 * CASES; seed++) {
    const topology = randomAreas(seed, seed % 4 > 0);
    const flat = new Ospf({ ...topology, links: topology.links.map((link) => ({ ...link, area: 0 })) });
    const ospf = new Ospf(topology);
    if (JSON.stringify(ospf.edges()) !== JSON.stringify(flat.edges())) continue;
    agreeing++;
    const queries = [{ front: true, goal: { maxSegments: [1, 2, 3, 10, 10][seed % 5] } }];
    const ours = await answersOn(topology, { queries });
    const theirs = (await path.findPaths({ topology, queries, options: { flat: true } })).paths;
    const all = (paths) =>
      ospf.names.flatMap((from) =>
        ospf.names.map((to) => `${seed} ${from} ${to} ${pointsOf(paths, from, to).join(" ")}`),
      );
    expect(all(ours)).toEqual(all(theirs));
  }
  expect(agreeing).toBeGreaterThan(CASES / 2);
}, 600_000);

test("on any network, lists replay under OSPF, and the fronts are those that OSPF allows, segment counts included", async () => {
  // In these, a segment that passes a border router gets there better than one that ends at it.
  for (const seed of [368, 437, 529, 684, 761, 788, 5719, ...Array(CASES).keys()]) {
    const topology = randomAreas(seed, seed === 5719);
    const ospf = new Ospf(topology);
    const edges = ospf.edges();
    const paths = await answersOn(topology, { queries: [{ front: true, goal: { maxSegments: 30 } }] });
    expectReplays(ospf, edges, paths);
    for (const [source, from] of ospf.names.entries()) {
      const describeAll = (pointsTo) =>
        ospf.names.map((to, node) => (to === from ? "" : `${seed} ${from} ${to} ${pointsTo(to, node).join(" ")}`));
      const exact = frontsOver(edges, source, 30);
      expect(describeAll((to) => pointsOf(paths, from, to))).toEqual(describeAll((_, node) => exact[node]));
    }
  }
}, 600_000);

test("a query for one destination gets the front that a query for all does, and the IGP's own path is one segment", async () => {
  for (let seed = 0; seed < CASES / 2; seed++) {
    const topology = randomAreas(seed, seed % 2 === 0);
    const ospf = new Ospf(topology);
    const from = ospf.names[seed % ospf.names.length];
    const others = ospf.names.filter((name) => name !== from);
    const goal = { maxSegments: 1 + (seed % 5), maxDelayUs: seed % 3 ? undefined : 12 };
    const all = await answersOn(topology, { queries: [{ from: [from], front: true, goal }] });
    const single = await answersOn(topology, {
      queries: others.map((to) => ({ from: [from], to: [to], front: true, goal })),
    });
    expect(others.map((to) => [seed, to, pointsOf(single, from, to)])).toEqual(
      others.map((to) => [seed, to, pointsOf(all, from, to)]),
    );
    for (const { at, cost, delayUs } of goal.maxDelayUs ? [] : ospf.edges()[ospf.names.indexOf(from)]) {
      expect(
        pointsOf(all, from, ospf.names[at]).some((point) => point[0] <= cost && point[1] <= delayUs && point[2] === 1),
      ).toBe(true);
    }
  }
}, 600_000);

test("the paper's generated network has the flat solver's fronts, from a border router and from an access router", async () => {
  const { path } = await start();
  const request = {
    topology: generateAreas({ nodeCount: 1600, seed: 3 }),
    queries: [{ from: ["a1b0", "a2g3r7"], front: true }],
  };
  const sorted = ({ paths }) =>
    paths.map(({ from, to, cost, delayUs, segments }) => [from, to, cost, delayUs, segments.length].join()).sort();
  expect(sorted(await path.findPaths(request))).toEqual(
    sorted(await path.findPaths({ ...request, options: { flat: true } })),
  );
});

/** Links are written "a-b cost delay area", and go both ways. */
function areas(...rows: string[]) {
  const links = rows.flatMap((row) => {
    const [a, b, ...numbers] = row.split(/[- ]/);
    const [cost, delayUs, area] = numbers.map(Number);
    return [
      [a, b],
      [b, a],
    ].map(([from, to]) => ({ name: `${from}-${to}`, from, to, cost, delayUs, area }));
  });
  const names = [...new Set(links.map(({ from }) => from))];
  return {
    nodes: names.map((name, at) => ({ name, sidIndex: at, labelBlocks: [{ start: 1000 * (at + 1), size: 100 }] })),
    links,
  };
}

describe("the model", () => {
  const SIDES = ["x-p 1 1 1", "y-q 1 1 1", "p-q 1 1 0"];
  const find = async (topology, request) => (await start()).path.findPath({ topology, from: "x", to: "y", ...request });

  test("prefers a route inside the area, and takes a waypoint to get the cheaper one, with labels", async () => {
    const topology = areas(...SIDES, "x-y 9 1 1");
    expect((await find(topology, { goal: { maxSegments: 1 } })).path.cost).toBe(9);
    expect((await find(topology, { options: { flat: true }, goal: { maxSegments: 1 } })).path.cost).toBe(3);
    const { path } = await find(topology, {});
    expect(path).toMatchObject({
      cost: 3,
      segments: [
        { node: "p", label: 1001 },
        { node: "q", label: 2003 },
        { node: "y", label: 4002 },
      ],
    });
    expect(
      (await find(topology, { goal: { maxSegments: 2 }, options: { maxBindings: 1 } })).path.segments[1].binding.node,
    ).toBe("p");
  });

  test("joins the parts of a partitioned area through the backbone", async () => {
    expect((await find(areas(...SIDES), {})).path).toMatchObject({ cost: 3, segments: [{ node: "y" }] });
    expect((await find(areas(...SIDES), { goal: { maxDelayUs: 2 } })).noPath.message).toBe(
      "the least delay within 10 segments is 0.003 ms",
    );
  });

  test.each([
    [[...SIDES, "u-v 1 1 2"], {}, "area 2 has no border router"],
    [[...SIDES, "r-s 1 1 0"], {}, 'the backbone is split: no links of area 0 join "p" and "r"'],
    [[...SIDES, "x-q 1 1 2"], {}, 'the router "x" is in areas 1 and 2, but has no link in the backbone'],
    [SIDES, { to: "Y" }, 'to: unknown node "Y"; did you mean "y"?'],
    [[...SIDES, "x-q 1 1 2"], { options: { listLinks: true } }, 'the router "x" is in areas 1 and 2'],
    [SIDES, { options: { constraints: { excludeLinks: ["x-P"] } } }, 'unknown link "x-P"; did you mean "x-p"?'],
  ])("%j with %j is refused", async (rows, request, message) => {
    await expect(find(areas(...rows), request)).rejects.toMatchObject({
      code: "INVALID_ARGUMENT",
      message: expect.stringContaining(message),
    });
  });
});

test("where an area's fronts explode, only the queries that need it take a grain", async () => {
  const links = [
    ...explodingLinks(23).map(({ from, to, cost, delayUs }) => ({
      from: `${from}`,
      to: `${to}`,
      cost,
      delayUs,
      area: 1,
    })),
    ...["0z", "z0", "yz", "zy"].map(([from, to], at) => ({ from, to, cost: 1, delayUs: 1, area: at < 2 ? 0 : 2 })),
  ].map((link, at) => ({ ...link, name: `l${at}` }));
  const nodes = [...new Set(links.flatMap(({ from, to }) => [from, to]))].map((name) => ({ name }));
  const { path } = await start();
  const find = (to, minimize) =>
    path.findPath({ topology: { nodes, links }, from: "y", to, goal: { maxSegments: 30, minimize } });
  expect(await find("0")).toMatchObject({ path: { cost: 2 }, marginUs: 0 });
  const fastest = await find("23", PathMetric.PATH_METRIC_DELAY);
  expect(fastest.path.delayUs).toBe(25);
  expect(fastest.marginUs).toBeGreaterThan(0);
});
