import { createRequire } from "node:module";
import type { Highs, ModelData } from "highs";
import { type Path, upTo } from "./plain-routing.js";
import { PlanReplay } from "./plan-replay.js";

/** Rows count in thousandths of a link, so that HiGHS's tolerance of 1e-6 lets no link pass its limit by more than rounding. */
const ROW_SCALE = 1000;
/** HiGHS calls a plan optimal once it is proven within this share. */
const GAP = 1e-3;

export interface LeastDelay {
  readonly replay: PlanReplay;
  readonly policies: number;
  readonly isOptimal: boolean;
  /** No plan that the program allows has less `addedDelay`. */
  readonly lowerBound: number;
}

/** One binary variable: a demand leaves its IGP path for this one. */
interface Move {
  readonly demand: number;
  readonly path: Path;
  readonly cost: number;
  /** By link: the utilization that it adds. */
  readonly effect: ReadonlyMap<number, number>;
}

export function loadHighs(): Promise<Highs> {
  return createRequire(import.meta.url)("highs")();
}

/** What moving a demand adds to the mean delay of all traffic, in microseconds. A faster path adds none. */
function delayCost(igp: PlanReplay): (demand: number, path: Path) => number {
  const { bandwidthMbps } = igp.traffic;
  const totalMbps = bandwidthMbps.reduce((sum, mbps) => sum + mbps, 0);
  return (demand, path) => (bandwidthMbps[demand] / totalMbps) * Math.max(0, path.delayUs - igp.pathOf(demand).delayUs);
}

/** What a plan adds to the mean delay of all traffic, weighted by bandwidth, in microseconds. */
export function addedDelay(igp: PlanReplay, plan: PlanReplay): number {
  const costOf = delayCost(igp);
  return upTo(igp.traffic.count).reduce((sum, demand) => sum + costOf(demand, plan.pathOf(demand)), 0);
}

/**
 * The plan with the least added delay that keeps every link within the target, with no more policies than the given
 * plan. It may move that plan's demands, and those on the links that the IGP takes above the target.
 */
export function leastDelay(
  highs: Highs,
  igp: PlanReplay,
  given: { readonly replay: PlanReplay; readonly moved: readonly number[] },
  target: number,
  timeLimitS: number,
): LeastDelay {
  const overloaded = igp.linksAbove(target);
  const demands = upTo(igp.traffic.count).filter(
    (demand) => given.moved.includes(demand) || overloaded.some((link) => igp.pathOf(demand).shares.has(link)),
  );
  const costOf = delayCost(igp);
  const moveOf = (demand: number, path: Path): Move => ({
    demand,
    path,
    cost: costOf(demand, path),
    effect: igp.effectOf(demand, path),
  });
  const choices = demands.map((demand) => igp.choicesOf(demand).map((path) => moveOf(demand, path)));
  const start = given.moved.map((demand) => moveOf(demand, given.replay.pathOf(demand)));
  const deadline = performance.now() + 1000 * timeLimitS;

  // Few links matter, so a link gets its row only once a solution overloads it. Each round is a relaxation.
  const links = new Set(overloaded);
  for (;;) {
    const watched = [...links];
    const moves = [
      ...start,
      ...choices.flatMap((own, at) => undominated(own, moveOf(demands[at], igp.pathOf(demands[at])), watched)),
    ];
    const { chosen, isOptimal, lowerBound } = highs.withModel(
      modelOf(igp, moves, watched, target, start.length),
      (model) => {
        const secondsLeft = Math.max(0, deadline - performance.now()) / 1000;
        model.options.set({ output_flag: false, time_limit: secondsLeft, mip_rel_gap: GAP });
        model.setSolution({ colValue: moves.map((_, at) => Number(at < start.length)) });
        model.run();
        const { colValue } = model.getSolution();
        return {
          chosen: moves.filter((_, at) => colValue[at] > 0.5),
          isOptimal: model.getModelStatus() === highs.constants.modelStatus.optimal,
          lowerBound: Number(model.info.get("mip_dual_bound")),
        };
      },
    );
    const replay = new PlanReplay(igp.routing, igp.traffic);
    for (const { demand, path } of chosen) replay.move(demand, path);
    const missed = replay.linksAbove(target).filter((link) => !links.has(link));
    if (missed.length === 0) return { replay, policies: chosen.length, isOptimal, lowerBound };
    if (!isOptimal) return { replay: given.replay, policies: start.length, isOptimal, lowerBound };
    for (const link of missed) links.add(link);
  }
}

/** Leaves out each move that staying, or another move, equals or beats in delay and on every one of the links. */
function undominated(moves: readonly Move[], staying: Move, links: readonly number[]): Move[] {
  const beats = (one: Move, other: Move) =>
    one.cost <= other.cost &&
    links.every((link) => (one.effect.get(link) ?? 0) <= (other.effect.get(link) ?? 0) + 1e-15);
  const kept = [staying];
  for (const move of moves.toSorted((a, b) => a.cost - b.cost))
    if (!kept.some((one) => beats(one, move))) kept.push(move);
  return kept.slice(1);
}

/** One row for each link, one for each demand, and a last one that counts the policies. */
function modelOf(
  igp: PlanReplay,
  moves: readonly Move[],
  links: readonly number[],
  target: number,
  policies: number,
): ModelData {
  const demands = [...new Set(moves.map(({ demand }) => demand))];
  const demandRow = new Map(demands.map((demand, at) => [demand, links.length + at]));
  const rowUpper = [
    ...links.map((link) => ROW_SCALE * (target - igp.utilization[link])),
    ...demands.map(() => 1),
    policies,
  ];
  const columns = moves.map(({ demand, effect }) =>
    [
      ...links.map((link, row) => [row, ROW_SCALE * (effect.get(link) ?? 0)]),
      [demandRow.get(demand) ?? NaN, 1],
      [rowUpper.length - 1, 1],
    ].filter(([, value]) => Math.abs(value) > 1e-9),
  );
  const starts = [0];
  for (const { length } of columns) starts.push(starts[starts.length - 1] + length);
  const entries = columns.flat();
  const size = { numCols: moves.length, numRows: rowUpper.length };
  return {
    ...size,
    colCost: moves.map(({ cost }) => cost),
    colLower: moves.map(() => 0),
    colUpper: moves.map(() => 1),
    integrality: new Int32Array(moves.length).fill(1),
    rowLower: rowUpper.map(() => -Infinity),
    rowUpper,
    matrix: {
      ...size,
      format: "csc",
      starts,
      indices: entries.map(([row]) => row),
      values: entries.map(([, value]) => value),
    },
  };
}
