import { expect, test } from "vitest";
import { Disjointness, PolicyState } from "#api";
import { Random } from "#routing";
import { collect } from "../packages/runtime/probe.fixture.js";
import { randomAreas } from "../packages/solvers/areas/networks.fixture.js";
import { frontsOver, Ospf } from "../packages/solvers/areas/ospf.fixture.js";
import { replay } from "../packages/solvers/dclc/brute-force.fixture.js";
import { addressOf, eventually, requestPath, startPce, within } from "./pcep.fixture.js";

const CASES = 16 * Number(process.env.SRTE_CASES ?? 1);
const network = { name: "default" };

/** Areas with groups, capacities and MSDs, in which some routers and links lack a SID. */
function randomTopology(seed: number, random: Random) {
  const { nodes, links } = randomAreas(seed, seed % 4 === 0);
  const some = (names: string[], percent: number) => names.filter(() => random.below(100) < percent);
  return {
    nodes: nodes.map(({ name }, at) => ({
      name,
      maxSegments: 2 + random.below(4),
      sidIndex: at > 0 && random.below(12) === 0 ? undefined : at,
      labelBlocks: [{ start: 16_000, size: 100 }],
    })),
    // The first link is in every group, since a name that no link has is refused.
    links: links.map((link, at) => ({
      ...link,
      affinities: at === 0 ? ["red", "blue", "gold"] : [...some(["red"], 15), ...some(["blue", "gold"], 85)],
      riskGroups: at === 0 ? ["duct"] : some(["duct"], 15),
      capacityMbps: random.below(7) === 0 ? 10 : 100,
      adjacencyLabel: random.below(3) === 0 ? undefined : 100 + at,
    })),
  };
}

/** Each constraint, and the links that it rules out. */
function constraintsOn({ nodes, links }, random: Random) {
  const node = nodes[random.below(nodes.length)].name;
  const excluded = links[random.below(links.length)].name;
  const has = (link, name) => link.affinities.includes(name);
  return [
    [{}, () => false],
    [{ excludeLinks: [excluded] }, (link) => link.name === excluded],
    [{ excludeNodes: [node] }, (link) => link.from === node || link.to === node],
    [{ excludeRiskGroups: ["duct"] }, (link) => link.riskGroups.includes("duct")],
    [{ excludeAny: ["red"] }, (link) => has(link, "red")],
    [{ includeAny: ["red", "blue"] }, (link) => !has(link, "red") && !has(link, "blue")],
    [{ includeAll: ["blue", "gold"] }, (link) => !has(link, "blue") || !has(link, "gold")],
    [{ minCapacityMbps: 11 }, (link) => link.capacityMbps < 11],
  ];
}

test("every constraint and option gives the fronts that OSPF allows, on a stored network and on one sent along", async () => {
  const { client } = await startPce({}, null);
  let steered = 0;
  for (let seed = 0; seed < CASES; seed++) {
    const random = new Random(seed + 1);
    const topology = randomTopology(seed, random);
    const { nodes, links } = topology;
    const [constraints, isRuledOut] = constraintsOn(topology, random)[seed % 8];
    const [requireLabels, delaySegments, listLinks] = [0, 1, 2].map(() => random.below(3) === 0);
    const lacksSid = (link) =>
      nodes.some(({ name, sidIndex }) => sidIndex === undefined && (name === link.from || name === link.to));
    const ospf = new Ospf(topology);
    const edges = ospf.edges({
      avoided: Uint8Array.from(links, (link) => isRuledOut(link) || (requireLabels && lacksSid(link))),
      withoutAdjacency: Uint8Array.from(links, (link) => requireLabels && link.adjacencyLabel === undefined),
      // No router has a Flex-Algo SID, so delay segments have no labels.
      routesByDelay: delaySegments && !requireLabels ? new Uint8Array(nodes.length).fill(1) : undefined,
    });
    const expected = nodes.flatMap(({ name: from, maxSegments }, source) =>
      frontsOver(edges, source, maxSegments).flatMap((front, to) =>
        to === source ? [] : front.map((point) => `${seed} ${from} ${nodes[to].name} ${point}`),
      ),
    );
    const numberOf = ({ node, delayNode, link }) => {
      if (link) return -1 - links.findIndex(({ name }) => name === link);
      return node ? ospf.names.indexOf(node) : nodes.length + ospf.names.indexOf(delayNode);
    };

    const name = `n${seed}`;
    await client.topology.putNetwork({ name, topology });
    const request = { queries: [{ front: true }], options: { constraints, requireLabels, delaySegments, listLinks } };
    for (const source of [{ network: { name } }, { topology }]) {
      const { paths } = await client.path.findPaths({ ...request, ...source });
      expect(
        paths
          .map(({ from, to, cost, delayUs, segments }) => `${seed} ${from} ${to} ${[cost, delayUs, segments.length]}`)
          .sort(),
      ).toEqual(expected.sort());
      const described = paths.map(
        ({ to, cost, delayUs, links: crossed }) => `${to} ${cost} ${delayUs} ${crossed.sort()}`,
      );
      const walked = paths.map(({ from, segments }) => {
        const walk = replay(edges, ospf.names.indexOf(from), segments.map(numberOf));
        const crossed = listLinks ? [...walk.links].map((link) => links[link].name) : [];
        return `${ospf.names[walk.at]} ${walk.cost} ${walk.delayUs} ${crossed.sort()}`;
      });
      expect(described).toEqual(walked);
      steered += paths.filter(({ segments }) => segments.length > 2).length;
    }
    await client.topology.deleteNetwork({ name });
  }
  expect(steered).toBeGreaterThan(CASES);
}, 600_000);

/**
 * From a in area 1 to d in area 2. Flat routing would go a-b-c-e-d, but the ABR c keeps traffic for d on its own link,
 * which is red and thin. The last way is a-f-e-d.
 */
const TOPOLOGY = {
  nodes: [..."abcdef"].map((name, at) => ({
    name,
    address: addressOf(name),
    sidIndex: at + 1,
    labelBlocks: [{ start: 16_000, size: 100 }],
  })),
  links: [
    ["ab", 1, 1, 1_000],
    ["af", 1, 20, 100],
    ["bc", 0, 1, 1_000],
    ["ce", 0, 1, 1_000],
    ["fe", 0, 20, 100],
    ["cd", 2, 10, 1_000],
    ["ed", 2, 1, 1_000],
  ].flatMap(([ends, area, cost, delayUs]) =>
    [ends, ends[1] + ends[0]].map((name) => ({
      name,
      from: name[0],
      to: name[1],
      area,
      cost,
      delayUs,
      capacityMbps: ends === "cd" ? 10 : 100,
      affinities: ends === "cd" ? ["2"] : [],
    })),
  ),
};
const ENDS = { network, from: "a", to: "d" };
const labelsOf = (names: string) => [...names].map((name) => 16_000 + name.charCodeAt(0) - 96);
const waypointsOf = ({ segments }) => segments.map(({ node, link }) => node ?? link).join(" ");

test("a disjoint pair shares no link on OSPF's routes", async () => {
  const { client } = await startPce({}, TOPOLOGY);
  const find = (options, disjointness) =>
    client.path.findDisjointPaths({ request: { ...ENDS, options: { listLinks: true, ...options } }, disjointness });
  const { paths, proven, lowerBound } = await find({}, Disjointness.DISJOINTNESS_NODE);
  expect({ proven, lowerBound }).toEqual({ proven: true, lowerBound: 53 });
  expect(paths.map(({ links }) => links)).toEqual([
    ["ab", "bc", "cd"],
    ["af", "fe", "ed"],
  ]);
  expect(waypointsOf(paths[0])).toBe("d");
  expect(await find({ constraints: { excludeAny: ["2"] } })).toMatchObject({ paths: [], proven: true });
});

test("a constrained query follows a watch, an older revision and --flat, and an agent passes it on", async () => {
  const { client, change } = await startPce({}, TOPOLOGY);
  const request = { ...ENDS, options: { constraints: { excludeAny: ["2"] } } };
  const watch = client.path.watchPath({ request })[Symbol.asyncIterator]();
  const next = async () => waypointsOf((await watch.next()).value.result.path);
  expect(await next()).toBe("e d");
  const flat = await client.path.findPath({ ...request, options: { ...request.options, flat: true } });
  expect(waypointsOf(flat.path)).toBe("d");
  const queries = [{ from: ["a"], to: ["d"] }];
  const [{ part }] = await collect(client.area.findAreaPaths({ request: { ...request, queries } }));
  expect(part.paths.map(waypointsOf)).toEqual(["e d"]);

  await change({ name: "ce", down: true });
  expect((await watch.next()).value.result.path.cost).toBe(41);
  await watch.return();
  const older = await client.path.findPath({ ...request, network: { ...network, revision: 1 } });
  expect(waypointsOf(older.path)).toBe("e d");
  const { noPath } = await client.path.findPath({ ...ENDS, options: { constraints: { excludeNodes: ["b", "f"] } } });
  expect(noPath.message).toBe("the constraints rule out every path");
});

test("among many areas, each of a head-end's few destinations gets its own answer or reason", async () => {
  const { client } = await startPce({}, null);
  const areas = Array.from({ length: 40 }, (_, area) => area);
  const links = areas.flatMap((area) => [
    { name: `to${area}`, from: "abr", to: `r${area}`, cost: 1, delayUs: 1_000 * area, area },
    { name: `from${area}`, from: `r${area}`, to: "abr", cost: 1, delayUs: 0, area },
  ]);
  const topology = { nodes: ["abr", ...areas.map((area) => `r${area}`)].map((name) => ({ name })), links };
  const { paths, noPaths } = await client.path.findPaths({
    topology,
    queries: [{ from: ["r1"], to: ["r7", "r2", "r3", "r9"], goal: { maxDelayUs: 5_000, maxSegments: 1 } }],
    options: { constraints: { excludeLinks: ["to3"] } },
  });
  expect(paths).toMatchObject([{ to: "r2", delayUs: 2_000 }]);
  expect(noPaths).toMatchObject([
    { to: "r7", leastDelayUs: 7_000 },
    { to: "r3", message: "the constraints rule out every path" },
    { to: "r9", leastDelayUs: 9_000 },
  ]);
});

test("a PCEP request's affinities, bandwidth and MSD choose its labels", async () => {
  const pce = await startPce({}, TOPOLOGY);
  const router = await pce.router("a");
  const lspa = { excludeAny: 0b100, includeAny: 0, includeAll: 0, prioritiesAndFlags: 0 };
  for (const [attributes, ero] of [
    [within(3_000), labelsOf("d")],
    [{ ...within(3_000), lspa }, labelsOf("fd")],
    [{ ...within(3_000), bytesPerSecond: 2e6 }, labelsOf("fd")],
    [{ lspa }, labelsOf("ed")],
    [{ bytesPerSecond: 2e7 }, undefined],
  ]) {
    expect((await requestPath(router, attributes)).ero, JSON.stringify(attributes)).toEqual(ero);
  }
  const shallow = await pce.router("b", [], { msd: 1 });
  expect((await requestPath(shallow, {})).ero).toEqual(labelsOf("d"));
  expect(await requestPath(shallow, { lspa })).toMatchObject({ ero: undefined });
});

test("an SR Policy keeps to its constraints, and off a router without a SID", async () => {
  const pce = await startPce({}, TOPOLOGY);
  await pce.router("a");
  const hasLabels = (...lists) =>
    eventually(async () =>
      expect((await pce.policies()).map(({ status }) => status)).toMatchObject(
        lists.map((list) => ({ state: PolicyState.POLICY_STATE_INSTALLED, labels: labelsOf(list) })),
      ),
    );
  const create = (name, color, more) =>
    pce.client.policies.createPolicy({ policy: { name, from: "a", to: "d", color, ...more } });
  await create("gold", 1, { constraints: { excludeLinks: ["ed"] } });
  await create("plain", 2, {});
  await hasLabels("d", "ed");
  await pce.client.topology.updateNetwork({ ...network, putNodes: [{ ...TOPOLOGY.nodes[1], sidIndex: undefined }] });
  await create("silver", 3, {});
  await eventually(async () => expect((await pce.policies())[2].status.labels).toEqual(labelsOf("fd")));
});

test("where the best list has an adjacency without a label, a request gets the best that has labels", async () => {
  const fast = { name: "fast", from: "a", to: "b", area: 1, cost: 2, delayUs: 0 };
  const pce = await startPce({}, { ...TOPOLOGY, links: [...TOPOLOGY.links, fast] });
  const { path } = await pce.client.path.findPath({ ...ENDS, goal: { maxDelayUs: 2_000 } });
  expect(waypointsOf(path)).toBe("fast d");
  expect((await requestPath(await pce.router("a"), within(2_000))).ero).toEqual(labelsOf("fd"));
});
