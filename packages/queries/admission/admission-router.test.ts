import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll } from "../../routing/checks.fixture.js";
import { limitsOfRouters, obeysRules, routeRules, sizedFor } from "../../routing/drawn-rules.fixture.js";
import { graphOf, inAreas, networks } from "../../routing/networks.fixture.js";
import { Oracle } from "../../routing/oracle.fixture.js";
import { AdmissionRouter } from "./admission-router.js";

const REQUESTS = 14;
/** Brute force goes this deep, so every head-end gets an MSD of at most this. */
const DEPTH = 3;
const sketches = networks({ maxDemands: REQUESTS, capacities: [100, 60], rates: [10, 25, 40] });
const perRequest = (item) => fc.array(item, { minLength: REQUESTS, maxLength: REQUESTS });
const casesWith = (...policies) =>
  fc.record({
    sketch: fc.oneof(sketches, inAreas(sketches)),
    limits: limitsOfRouters,
    forAll: fc.oneof(fc.constant({}), routeRules),
    own: fc.array(routeRules, { minLength: 2, maxLength: 2 }),
    choices: perRequest(
      fc.record({ own: fc.noBias(fc.nat(4)), ignoreSids: fc.noBias(fc.nat(4)).map((draw) => !draw) }),
    ),
    settings: fc.noBias(fc.constantFrom(...policies)),
  });

function setUp({ sketch, limits: drawn, forAll, own, choices }) {
  const graph = graphOf(sketch);
  const oracle = new Oracle(graph);
  const limits = { ...drawn, msd: drawn.msd ?? new Float64Array(graph.nodeCount).fill(DEPTH) };
  const requests = sketch.demands
    .map(({ from, to, mbps, maxDelayUs }, at) => ({
      source: from,
      destination: to,
      bandwidthMbps: mbps,
      maxDelayUs,
      rules: own[choices[at].own],
      ignoreSids: choices[at].ignoreSids,
    }))
    .filter(({ source, destination }) => source !== destination);
  const isAllowed = ({ source, destination, maxDelayUs, rules = {}, ignoreSids }, list) =>
    oracle.canFollow(source, destination, list) &&
    oracle.delayUs(source, list) <= maxDelayUs &&
    obeysRules(oracle, ignoreSids ? { msd: limits.msd } : limits, [forAll, rules], source, list);
  const allowedLists = (request, maxSegments = DEPTH) =>
    oracle
      .allLists(request.source, request.destination, { maxSegments, useAdjacency: true })
      .filter((list) => isAllowed(request, list))
      .map((list) => ({ list, shares: oracle.shares(request.source, list) }));
  const router = new AdmissionRouter(graph, { ...limits, ...sizedFor(graph, forAll) });
  const roomFor = ({ bandwidthMbps }) => {
    const loadMbps = router.ledger.loadMbps.slice();
    return ({ shares }) =>
      shares.every((share, link) => loadMbps[link] + share * bandwidthMbps <= graph.capacityMbps[link]);
  };
  const isOnePath = (source, list) =>
    list.every((segment, at) => {
      const before = list[at - 1] ?? source;
      return oracle.shares(before < 0 ? graph.to[~before] : before, [segment]).every(Number.isInteger);
    });
  return { graph, oracle, router, requests, isAllowed, allowedLists, roomFor, isOnePath };
}

const hopsOf = ({ shares }) => shares.reduce((sum, share) => sum + share, 0);

test("min-hop takes the fewest links of any allowed list with room, as the shortest list on those links", () => {
  const seen = { accepted: 0, blocked: 0, full: 0, compressed: 0, detoured: 0 };
  forAll(casesWith({ name: "min-hop" }), 500, (drawn) => {
    const { graph, oracle, router, requests, allowedLists, roomFor, isOnePath } = setUp(drawn);
    const unruled = new AdmissionRouter(graph, {});
    for (const request of requests) {
      const routes = allowedLists(request).filter(({ list }) => isOnePath(request.source, list));
      const withRoom = routes.filter(roomFor(request));
      unruled.ledger.loadMbps.set(router.ledger.loadMbps);
      const { allocation } = router.admit(request, drawn.settings);
      expect(router.isBlocked(request, drawn.settings)).toBe(routes.length === 0);
      expect(allocation !== undefined).toBe(withRoom.length > 0);
      seen[allocation ? "accepted" : routes.length > 0 ? "full" : "blocked"]++;
      if (!allocation) continue;
      const { segments, links } = allocation.placement;
      const shares = oracle.shares(request.source, segments);
      expect(withRoom).toContainEqual({ list: segments, shares });
      expect(hopsOf({ shares })).toBe(Math.min(...withRoom.map(hopsOf)));
      const onSameLinks = withRoom.filter((other) => `${other.shares}` === `${shares}`);
      expect(segments.length).toBe(Math.min(...onSameLinks.map(({ list }) => list.length)));
      if (segments.length < links.length) seen.compressed++;
      const free = unruled.admit({ ...request, rules: undefined }, drawn.settings).allocation;
      if (`${free.placement.links}` !== `${links}`) seen.detoured++;
    }
  });
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(30);
});

test("q-sr accepts exactly the requests that have an allowed list with room", () => {
  const settings = { name: "q-sr", maxSegments: 2, useAdjacency: true, phi: 0.001, mayOverload: false };
  forAll(casesWith(settings), 300, (drawn) => {
    const { router, requests, allowedLists, roomFor } = setUp(drawn);
    for (const request of requests) {
      const lists = allowedLists(request, 2);
      const withRoom = lists.filter(roomFor(request)).map(({ list }) => list);
      const { allocation } = router.admit(request, settings);
      expect(router.isBlocked(request, settings)).toBe(lists.length === 0);
      if (allocation) expect(withRoom).toContainEqual(allocation.placement.segments);
      else expect(withRoom).toEqual([]);
    }
  });
});

test("every set-up and reroute keeps its own request's rules, and the ledger holds what the lists load", () => {
  const policies = [
    { name: "lfid" },
    { name: "fid", threshold: 0.6 },
    { name: "dylba", threshold: 0.6 },
    { name: "mira", pairs: [{ source: 0, destination: 1 }] },
  ];
  let moves = 0;
  forAll(casesWith(...policies), 1_000, (drawn) => {
    const { graph, oracle, router, requests, isAllowed } = setUp(drawn);
    const accepted = [];
    for (const request of requests) {
      const { allocation, moved } = router.admit(request, drawn.settings);
      if (allocation) accepted.push(allocation);
      for (const each of allocation ? [...moved, allocation] : moved) {
        expect(isAllowed(each, each.placement.segments)).toBe(true);
      }
      moves += moved.length;
    }
    const loads = new Array(graph.linkCount).fill(0);
    for (const { source, placement, bandwidthMbps } of accepted) {
      for (const [link, share] of oracle.shares(source, placement.segments).entries())
        loads[link] += share * bandwidthMbps;
    }
    expect([...router.ledger.loadMbps]).toEqual(loads);
    expect(oracle.peak(loads)).toBeLessThanOrEqual(1);
  });
  expect(moves).toBeGreaterThan(20);
});
