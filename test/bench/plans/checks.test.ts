import { describe, expect, test } from "vitest";
import { buildNetwork, buildTraffic } from "#network";
import { Random } from "#routing";
import { ForwardingSimulator } from "../pcep/forwarding.js";
import { delaySavedByFasterLists } from "./detours.js";
import { walkLabels } from "./label-walk.js";
import { addedDelay, leastDelay, loadHighs } from "./least-delay.js";
import { TransitionReplay } from "./order-checks.js";
import { checkLinksOverTarget, demandThatClears } from "./overload-checks.js";
import { PlainRouting, upTo } from "./plain-routing.js";
import { PlanReplay } from "./plan-replay.js";

// A reaches B directly, by the slow C, or by the fast D. Every link carries 100 Mbit/s.
const [B, C, D] = [1, 2, 3];
const [AB, AC, AD] = [0, 1, 3];
const topology = {
  nodes: [..."ABCD"].map((name, at) => ({ name, sidIndex: at, address: `10.0.0.${at + 1}`, maxSegments: 2 })),
  links: Object.entries({ AB: 1_000, AC: 4_000, CB: 4_000, AD: 1_000, DB: 1_000 }).map(([name, delayUs]) => ({
    name,
    from: name[0],
    to: name[1],
    cost: 1,
    delayUs,
    capacityMbps: 100,
  })),
};
const network = buildNetwork(topology);
const routing = new PlainRouting(network.graph);

const demandsOf = (rates) => rates.map((bandwidthMbps, at) => ({ name: `d${at}`, from: "A", to: "B", bandwidthMbps }));
const listVia = (via) => (via === B ? [B] : [via, B]);

/** Demands from A to B, each with its waypoint. */
function replayOf(rates, vias = []) {
  const { traffic } = buildTraffic(network, demandsOf(rates));
  return new PlanReplay(routing, traffic, new Map(vias.map((via, demand) => [demand, listVia(via)])));
}

test("a replay refuses a wrong maximum, and a route that cannot be followed", () => {
  expect(() => replayOf([70, 60], [B, C]).checkClaim(0.7)).not.toThrow();
  expect(() => replayOf([70, 60]).checkClaim(0.7)).toThrow(/replay gives 1.2/);
  const { traffic } = replayOf([70]);
  expect(() => new PlanReplay(routing, traffic, new Map([[0, [C, D, B]]])).checkClaim(0.7)).toThrow(
    /cannot be followed/,
  );
});

test("a move clears a link only if it brings it to the level and overloads no other", () => {
  expect(demandThatClears(replayOf([20, 50, 60]), AB, 1)).toBe(1);
  expect(demandThatClears(replayOf([40, 40, 40, 40]), AB, 1)).toBeUndefined();
  const crowded = replayOf([70, 60, 38, 90], [B, B, C, D]);
  expect([1, 0.95].map((level) => demandThatClears(crowded, AB, level))).toEqual([1, undefined]);
});

describe("the links over the target", () => {
  const byCut = (cutLinks, lowerBound) => ({ cutLinks, demand: undefined, lowerBound });
  const byDemand = (demand, lowerBound) => ({ cutLinks: [], demand, lowerBound });
  const check = (named) => () => checkLinksOverTarget(replayOf([150, 90, 90], [B, C, D]), named, 1);

  test.each([undefined, byCut([AB, AC, AD], 1.1), byDemand(0, 1.5)])("pass with the proof %j", (proof) => {
    expect(check([{ link: AB, proof }])).not.toThrow();
  });

  test.each([
    [byCut([AB, AC], 1.1), /holds for 0,/],
    [byCut([AB, AC, AD], 1.2), /holds for 1.1,/],
    [byDemand(0, 1.6), /holds for 1.5,/],
    [byDemand(0, 0.9), /within 1/],
    [byDemand(1, 1.5), /other links/],
  ])("fail with the proof %j", (proof, message) => {
    expect(check([{ link: AB, proof }])).toThrow(message);
  });

  test("fail when one is left out", () => {
    expect(check([])).toThrow(/are \[0\], not \[\]/);
  });
});

test("a faster list saves delay only if it keeps the maximum", () => {
  expect(delaySavedByFasterLists(replayOf([70, 60], [B, C]), [1], 1)).toBe(0.75);
  expect(delaySavedByFasterLists(replayOf([70, 60, 20], [B, C, D]), [1], 1)).toBe(0);
});

test("the integer program finds the least delay that brute force finds", async () => {
  const highs = await loadHighs();
  const random = new Random(1);
  let improved = 0;
  for (const _ of upTo(20)) {
    const rates = upTo(5).map(() => 25 + random.below(30));
    const plans = upTo(3 ** 5)
      .map((code) => rates.map((_, at) => [B, C, D][Math.floor(code / 3 ** at) % 3]))
      .map((vias) => ({ replay: replayOf(rates, vias), moved: upTo(5).filter((at) => vias[at] !== B) }))
      .filter(({ replay }) => replay.linksAbove(0.95).length === 0);
    const igp = replayOf(rates);
    const given = plans[random.below(plans.length)];
    const allowed = plans.filter(({ moved }) => moved.length <= given.moved.length);
    const least = Math.min(...allowed.map(({ replay }) => addedDelay(igp, replay)));
    const program = leastDelay(highs, igp, given, 0.95, 60);
    expect(program.isOptimal).toBe(true);
    expect(addedDelay(igp, program.replay)).toBeCloseTo(least, 6);
    if (least < addedDelay(igp, given.replay)) improved++;
  }
  expect(improved).toBeGreaterThan(10);
});

test("an order is safe only if each link is relieved in an earlier step than it is loaded", () => {
  const transition = (before, after) => {
    const changes = after.map((via, demand) => ({ demand, path: routing.ofList(0, listVia(via)) }));
    return { changes, replay: new TransitionReplay(replayOf([70, 60], before), replayOf([70, 60], after)) };
  };
  const { changes, replay } = transition([B, C], [C, D]);
  const [first, second] = changes;
  const orders = [[[second], [first]], [[first], [second]], [[second, first]]];
  expect(orders.map((steps) => replay.isSafe(steps))).toEqual([true, false, false]);
  expect(replay.hasGreedyOrder(changes)).toBe(true);
  const swap = transition([B, C], [C, B]);
  expect(swap.replay.hasGreedyOrder(swap.changes)).toBe(false);
});

describe("the walk of deployed labels", () => {
  const plan = {
    routes: [{ demand: "d1", segments: [{ node: "C" }, { node: "B" }] }],
    maxUtilization: 0.7,
    busiestLinks: [{ link: "AC", utilization: 0.6 }],
  };
  const walk = (path, reservations = []) => {
    const held = new Map([
      ["A", [{ endPoints: { destination: "10.0.0.2" }, color: 7, ero: [16_002, 16_001], ...path }]],
    ]);
    const policies = [{ demands: ["d1"], color: 7 }];
    return walkLabels({ topology, demands: demandsOf([70, 60]), held, policies, reservations }, plan);
  };

  test("agrees with a plan that the routers hold", () => {
    expect(walk({})).toEqual({ undeployable: [], difference: 0 });
  });

  test.each([
    ["another colour", { color: 8 }],
    ["another waypoint", { ero: [16_003, 16_001] }],
    ["a label that no router knows", { ero: [17_000, 16_001] }],
    ["more labels than the MSD", { ero: [16_002, 16_002, 16_001] }],
  ])("finds %s", (_, path) => {
    expect(walk(path)).toEqual({ undeployable: ["d1"], difference: expect.closeTo(0.6) });
  });

  test("finds a reservation that the plan left out", () => {
    const reservation = { id: "video", from: "A", to: "C", bandwidthMbps: 30, segments: [{ node: "C" }] };
    expect(walk({}, [reservation])).toEqual({ undeployable: [], difference: expect.closeTo(0.3) });
  });

  test("keeps to an area, though the backbone is cheaper", () => {
    const links = [
      { name: "AB", from: "A", to: "B", cost: 1, area: 0 },
      { name: "BD", from: "B", to: "D", cost: 1, area: 1 },
      { name: "AD", from: "A", to: "D", cost: 9, area: 1 },
    ];
    const simulator = new ForwardingSimulator({ ...topology, links });
    expect([...simulator.walk("A", [16_003]).shares]).toEqual([["AD", 1]]);
  });
});
