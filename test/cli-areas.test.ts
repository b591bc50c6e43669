import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { randomAreas } from "../packages/solvers/areas/networks.fixture.js";
import { type AreaLink, Ospf } from "../packages/solvers/areas/ospf.fixture.js";
import { file, serve, srte, srteJson } from "./cli.fixture.js";

const filesOf = (path: string) => ["--topology", path, "--demands", path];
/** Traffic from Core to Town meets the ABR West first, which keeps it on its own narrow link. Flat routing would not. */
const TWO_AREAS = "examples/two-areas.json";
const twoAreas = JSON.parse(readFileSync(TWO_AREAS, "utf8"));

const CAPACITY_MBPS = 400;
const topology = randomAreas(5, false);
const demands = topology.nodes.flatMap(({ name: from }, i) =>
  topology.nodes
    .filter(({ name }) => name !== from)
    .map(({ name: to }, j) => ({ name: `${from}>${to}`, from, to, bandwidthMbps: 1 + ((7 * i + 3 * j) % 20) })),
);
const links = topology.links.map((link) => ({ ...link, capacityMbps: CAPACITY_MBPS }));
const RANDOM = filesOf(file("random-areas.json", { nodes: topology.nodes, links, demands }));

/** Forwards every demand hop by hop, by OSPF's tables, along its route if it has one. */
function walk(through: AreaLink[], routes = [], offered = demands) {
  const ospf = new Ospf({ nodes: topology.nodes, links: through });
  const loadMbps = new Map(through.map(({ name }) => [name, 0]));
  const carry = (link: AreaLink, mbps: number) => loadMbps.set(link.name, loadMbps.get(link.name) + mbps);
  const forward = (from: string, to: string, mbps: number) => {
    const hops = new Set(from === to ? [] : ospf.branches(from, to).map(([first]) => first));
    for (const link of hops) {
      carry(link, mbps / hops.size);
      forward(link.to, to, mbps / hops.size);
    }
  };
  const lost = [];
  for (const demand of offered) {
    let at = demand.from;
    for (const segment of routes.find((route) => route.demand === demand.name)?.segments ?? [{ node: demand.to }]) {
      const link = through.find(({ name }) => name === segment.link);
      if (link) carry(link, demand.bandwidthMbps);
      else if (ospf.branches(at, segment.node).length === 0) lost.push(demand);
      else forward(at, segment.node, demand.bandwidthMbps);
      at = link?.to ?? segment.node;
    }
  }
  return {
    loadMbps,
    maxUtilization: Math.max(...loadMbps.values()) / CAPACITY_MBPS,
    lost: lost.map(({ name }) => name),
    lostMbps: lost.reduce((sum, { bandwidthMbps }) => sum + bandwidthMbps, 0),
  };
}

const asFlat = (some: AreaLink[]) => some.map((link) => ({ ...link, area: 0 }));

function expectLoads(result, { loadMbps }): void {
  expect(result.links.length).toBe(links.filter(({ down }) => !down).length);
  for (const load of result.links) expect(load.loadMbps).toBeCloseTo(loadMbps.get(load.link), 6);
}

test("evaluate gives the loads of OSPF's tables", async () => {
  const result = await srteJson("evaluate", ...RANDOM);
  const expected = walk(links);
  expectLoads(result, expected);
  expect(result).toMatchObject({ unroutableDemands: expected.lost, notices: [] });
  expect(expected.loadMbps).not.toEqual(walk(asFlat(links)).loadMbps);
});

test("a sweep follows OSPF through failures that split an area or the backbone", async () => {
  const { failures } = await srteJson("evaluate", ...RANDOM, "--sweep", "--time-limit", "2ms", "--threads", "1");
  let lostToAreas = 0;
  for (const failure of failures) {
    const remaining = links.map((link) => (failure.links.includes(link.name) ? { ...link, down: true } : link));
    const expected = walk(remaining);
    expect(failure.maxUtilizationBefore).toBeCloseTo(expected.maxUtilization, 9);
    expect(failure.lostMbps).toBe(expected.lostMbps);
    lostToAreas += Number(expected.lostMbps > walk(asFlat(remaining)).lostMbps);
  }
  expect(lostToAreas).toBeGreaterThan(0);
});

test("a plan reaches on OSPF's tables the utilization that it claims", async () => {
  const plan = await srteJson("optimize", ...RANDOM, "--max-iterations", "200", "--max-segments", "3");
  const expected = walk(links, plan.routes);
  expect(plan.maxUtilizationBefore).toBeCloseTo(walk(links).maxUtilization, 9);
  expect(plan.maxUtilization).toBeCloseTo(expected.maxUtilization, 9);
  expect(plan.maxUtilization).toBeLessThan(plan.maxUtilizationBefore);
  expect(plan).toMatchObject({ unroutableDemands: expected.lost, areasIgnored: false });
});

test("admission books the links that OSPF's tables take its lists over", async () => {
  const result = await srteJson("admit", ...RANDOM);
  const accepted = demands.filter(({ name }) => !result.rejectedDemands.includes(name));
  const expected = walk(links, result.routes, accepted);
  expectLoads(result, expected);
  expect(expected.lost).toEqual([]);
  expect(accepted.length).toBeGreaterThan(demands.length / 2);
});

test("one segment carries only what the ABR's own link takes", async () => {
  const result = await srteJson("throughput", ...filesOf(TWO_AREAS), "--max-segments", "1");
  expect(result.throughput).toBeCloseTo(10 / 14);
});

test("a reaction and a reservation see the load on the ABR's own link", async () => {
  const { address } = await serve("two-areas");
  const stored = ["--server", address, "--network", "default"];
  await srteJson("network", "put", "default", "--server", address, ...filesOf(TWO_AREAS));
  const reserve = (id: string, rate: string) => {
    const request = ["--from", "Core", "--to", "Town", "--bandwidth", rate, "--max-segments", "1"];
    return srte("reservation", "create", id, ...stored, ...request);
  };
  expect((await reserve("wide", "11Gbps")).status).toBe(1);
  expect(await reserve("narrow", "1Mbps")).toMatchObject({ status: 0, stderr: "" });
  await srteJson("reservation", "release", "narrow", ...stored);

  await srteJson("plan", "react", ...stored, "--threshold", "0.9", "--automatic", "--no-adjacency");
  await expect.poll(async () => (await srteJson("plan", "list", ...stored)).plans, { timeout: 20_000 }).toHaveLength(1);
  const plan = await srteJson("plan", "get", "1", ...stored);
  expect(plan.summary).toMatchObject({ maxUtilizationBefore: 1.4, maxUtilization: 0.45 });
  expect(plan.routes).toMatchObject([{ demand: "video", segments: [{ node: "East" }, { node: "Town" }] }]);
});

test("a network without a backbone gets an answer, and a notice says why its areas are apart", async () => {
  const withoutBackbone = filesOf(
    file("no-backbone.json", {
      ...twoAreas,
      links: twoAreas.links.map((link) => ({ ...link, area: link.area + 1 })),
      demands: [...twoAreas.demands, { name: "local", from: "West", to: "Town", bandwidthMbps: 5000 }],
    }),
  );
  const unroutableDemands = ["video", "web"];
  expect(await srteJson("evaluate", ...withoutBackbone)).toMatchObject({
    maxUtilization: 0.5,
    unroutableDemands,
    notices: [expect.stringContaining("no link in the backbone")],
  });
  expect(await srteJson("optimize", ...withoutBackbone, "--max-iterations", "50")).toMatchObject({
    maxUtilization: 0.125,
    unroutableDemands,
  });
});
