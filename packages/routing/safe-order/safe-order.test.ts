import { expect, test } from "vitest";
import { ForwardingTable } from "../forwarding-table.js";
import { graphOf } from "../networks.fixture.js";
import { Oracle } from "../oracle.fixture.js";
import { Random } from "../random.js";
import { SegmentShares } from "../segment-shares.js";
import type { ListChange } from "./list-change.js";
import { safeOrder } from "./safe-order.js";

const CASES = Number(process.env.SRTE_CASES ?? 1);

/** A transition on a ring with chords. Capacities are barely above both end loads, so that the order matters. */
class Transition {
  readonly changes: ListChange[];
  readonly shares: SegmentShares;
  readonly before: number[];
  readonly capacity: number[];
  /** The changes that happen at one moment, and what the oracle says that they do to each link. */
  readonly moves: { members: number[]; shift: number[] }[];
  private readonly limit: number[];

  constructor(seed: number, nodeCount: number, changeCount: number, spareMbps: number, colors = 0) {
    const random = new Random(seed);
    const other = (node: number) => (node + 1 + random.below(nodeCount - 1)) % nodeCount;
    const links = Array.from({ length: nodeCount }, (_, from) =>
      [(from + 1) % nodeCount, (from + nodeCount - 1) % nodeCount, other(from)].map((to) => ({ from, to })),
    ).flat();
    const oracle = new Oracle(graphOf({ nodeCount, links }));
    this.changes = Array.from({ length: changeCount }, () => {
      const source = random.below(Math.ceil(nodeCount / 2));
      const destination = other(source);
      const [before, after] = [0, 1].map(() => [other(source), destination]);
      return {
        source,
        destination,
        before,
        after,
        bandwidthMbps: 1 + random.below(40),
        color: random.below(colors + 1),
      };
    });
    const loadOf = (members: number[], side: "before" | "after") => {
      const chosen = members.map((at) => this.changes[at]);
      const traffic = {
        count: chosen.length,
        source: Int32Array.from(chosen, (each) => each.source),
        destination: Int32Array.from(chosen, (each) => each.destination),
        bandwidthMbps: Float64Array.from(chosen, (each) => each.bandwidthMbps),
        maxDelayUs: new Float64Array(chosen.length),
      };
      return oracle.loads(
        traffic,
        chosen.map((each) => each[side]),
      );
    };
    const all = [...this.changes.keys()];
    const policyOf = ({ source, destination, color }: ListChange, at: number) =>
      color ? `${source} ${destination} ${color}` : `${at}`;
    const policies = this.changes.map(policyOf);
    this.moves = [...new Set(policies)].map((policy) => {
      const members = all.filter((at) => policies[at] === policy);
      const old = loadOf(members, "before");
      return { members, shift: loadOf(members, "after").map((load, link) => load - old[link]) };
    });
    this.before = loadOf(all, "before");
    const ends = loadOf(all, "after").map((load, link) => Math.max(load, this.before[link]));
    this.capacity = ends.map((load) => Math.max(1, load + spareMbps * (1.25 * random.fraction() - 0.25)));
    this.limit = ends.map((load, link) => Math.max(load, this.capacity[link]));
    const sized = links.map((each, link) => ({ ...each, capacityMbps: this.capacity[link] }));
    this.shares = new SegmentShares(new ForwardingTable(graphOf({ nodeCount, links: sized })));
  }

  order() {
    return safeOrder(this.shares, Float64Array.from(this.before), this.changes);
  }

  /** The most by which a link is over its limit, as a share of its capacity. */
  harm(load: readonly number[]): number {
    const most = Math.max(...load.map((each, link) => (each - this.limit[link]) / this.capacity[link]));
    return most > 1e-7 ? most : 0;
  }

  /** Each link's highest load, if every step's changes come in the order that is worst for that link. */
  peaks(steps: readonly (readonly number[])[]): number[] {
    const load = [...this.before];
    const peaks = [...load];
    for (const step of steps) {
      const made = this.moves.filter(({ members }) => step.includes(members[0]));
      expect(made.flatMap(({ members }) => members).sort()).toEqual(step.toSorted());
      for (const link of load.keys()) {
        const added = made.reduce((sum, { shift }) => sum + Math.max(0, shift[link]), 0);
        peaks[link] = Math.max(peaks[link], load[link] + added);
        for (const { shift } of made) load[link] += shift[link];
      }
    }
    expect(steps.flat().sort((a, b) => a - b)).toEqual([...this.changes.keys()]);
    return peaks;
  }

  /** The least harm of any order, by dynamic programming over the sets of moves. */
  leastHarm(): number {
    const least = [0];
    for (let set = 1; set < 2 ** this.moves.length; set++) {
      const made = [...this.moves.keys()].filter((move) => set & (1 << move));
      const load = this.before.map((each, link) =>
        made.reduce((sum, move) => sum + this.moves[move].shift[link], each),
      );
      least[set] = Math.max(this.harm(load), Math.min(...made.map((move) => least[set ^ (1 << move)])));
    }
    return least[least.length - 1];
  }

  /** Whether always making the first move that fits, in this ranking, gets to the end. */
  greedyFinishes(rank: (rateMbps: number) => number): boolean {
    const rankOf = ({ members }: { members: number[] }) =>
      rank(members.reduce((sum, at) => sum + this.changes[at].bandwidthMbps, 0));
    const waiting = this.moves.toSorted((a, b) => rankOf(a) - rankOf(b));
    let load = this.before;
    const plus = (shift: number[]) => load.map((each, link) => each + shift[link]);
    while (waiting.length > 0) {
      const at = waiting.findIndex(({ shift }) => this.harm(plus(shift)) === 0);
      if (at < 0) return false;
      load = plus(waiting.splice(at, 1)[0].shift);
    }
    return true;
  }
}

const RANKINGS = [() => 0, (rate: number) => rate, (rate: number) => -rate];

test("small transitions get a safe order if there is one, and otherwise the least harmful", () => {
  const seen = { safe: 0, unsafe: 0, beyondGreedy: 0 };
  for (let seed = 0; seed < 400 * CASES; seed++) {
    const transition = new Transition(seed, 3 + (seed % 3), 2 + (seed % 8), 10 * (seed % 5), seed % 2);
    const { steps, isSafe, overloads } = transition.order();
    const least = transition.leastHarm();
    const peaks = transition.peaks(steps);
    expect(isSafe, `seed ${seed}`).toBe(least === 0);
    expect(transition.harm(peaks), `seed ${seed}`).toBeLessThanOrEqual(isSafe ? 0 : least + 2e-4);
    for (const { link, utilization } of overloads) {
      expect(utilization).toBeCloseTo(peaks[link] / transition.capacity[link], 6);
    }
    const others = peaks.map((peak, link) => (overloads.some((each) => each.link === link) ? 0 : peak));
    expect(transition.harm(others), `seed ${seed}`).toBe(0);
    seen[isSafe ? "safe" : "unsafe"]++;
    if (isSafe && !RANKINGS.some((rank) => transition.greedyFinishes(rank))) seen.beyondGreedy++;
  }
  expect(Math.min(seen.safe, seen.unsafe)).toBeGreaterThan(40);
  expect(seen.beyondGreedy).toBeGreaterThan(0);
});

test("large transitions get a safe order whenever a greedy pass finds one, and more often", () => {
  const seen = { greedy: 0, safe: 0 };
  for (let seed = 0; seed < 30 * CASES; seed++) {
    const transition = new Transition(seed, 8, 120, 15 + (seed % 30));
    const { steps, isSafe } = transition.order();
    expect(transition.harm(transition.peaks(steps)) === 0).toBe(isSafe);
    const byGreedy = RANKINGS.some((rank) => transition.greedyFinishes(rank));
    expect(isSafe || !byGreedy, `seed ${seed}`).toBe(true);
    seen.greedy += Number(byGreedy);
    seen.safe += Number(isSafe);
  }
  expect(seen.greedy).toBeGreaterThan(0);
  expect(seen.safe).toBeGreaterThan(seen.greedy);
});

/** Orders moves between parallel links, each given as its old link, its new link, its rate and its colour. */
function onParallelLinks(capacities: number[], moves: number[][]) {
  const links = capacities.map((capacityMbps) => ({ from: 0, to: 1, capacityMbps }));
  const load = new Float64Array(links.length);
  const changes = moves.map(([from, to, bandwidthMbps, color]) => {
    load[from] += bandwidthMbps;
    return { source: 0, destination: 1, before: [~from], after: [~to], bandwidthMbps, color };
  });
  return safeOrder(new SegmentShares(new ForwardingTable(graphOf({ nodeCount: 2, links }))), load, changes);
}

test("no change takes no step, and changes that fit together take one", () => {
  expect(onParallelLinks([100], [])).toEqual({ steps: [], isSafe: true, overloads: [] });
  expect(
    onParallelLinks(
      [100, 100],
      [
        [0, 1, 50],
        [1, 0, 50],
      ],
    ).steps,
  ).toEqual([[0, 1]]);
});

test("a change waits for the one that makes room for it, and separate chains share their steps", () => {
  const moves = [
    [0, 1, 80],
    [1, 2, 80],
    [3, 4, 80],
    [4, 5, 80],
    [5, 6, 80],
  ];
  expect(onParallelLinks(new Array(7).fill(100), moves).steps).toEqual([[1, 4], [0, 3], [2]]);
});

test("two demands that swap full links have no safe order, unless they are one policy's", () => {
  const { steps, isSafe, overloads } = onParallelLinks(
    [100, 120],
    [
      [1, 0, 70],
      [0, 1, 80],
    ],
  );
  expect({ steps, isSafe }).toEqual({ steps: [[1], [0]], isSafe: false });
  expect(overloads).toEqual([{ link: 1, utilization: expect.closeTo(1.25) }]);
  expect(
    onParallelLinks(
      [100, 120],
      [
        [1, 0, 70, 5],
        [0, 1, 80, 5],
      ],
    ).isSafe,
  ).toBe(true);
});

test("a link of unknown capacity has no limit", () => {
  expect(
    onParallelLinks(
      [NaN, NaN],
      [
        [1, 0, 70],
        [0, 1, 80],
      ],
    ).steps,
  ).toEqual([[0, 1]]);
});
