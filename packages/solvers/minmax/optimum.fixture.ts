import loadHighs from "highs";
import type { SolutionChecker } from "./solution-checker.fixture.js";

/**
 * For each group of demands, the utilizations that each allowed list adds, less the lists that another beats on every
 * link. The background load is one more group, with one choice.
 */
function choicesOf(checker: SolutionChecker, links?: readonly number[]): number[][][] {
  const { graph, traffic, backgroundMbps = new Float64Array(graph.linkCount) } = checker.problem;
  const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
  const utilizationsOf = (loads: number[]) =>
    loads.map((load, link) => (!links || links.includes(link) ? load / graph.capacityMbps[link] : 0));
  const choices = checker.groups.map((group) => {
    const [demand] = group;
    const mbps = sum(group.map((member) => traffic.bandwidthMbps[member]));
    const allowed = checker.allowedLists(demand);
    const all = (allowed.length > 0 ? allowed : [checker.defaultList(demand)]).map((list) =>
      utilizationsOf(checker.oracle.shares(traffic.source[demand], list).map((share) => share * mbps)),
    );
    const kept: number[][] = [];
    for (const choice of all.sort((a, b) => sum(a) - sum(b))) {
      if (!kept.some((other) => other.every((added, link) => added <= choice[link]))) kept.push(choice);
    }
    return kept;
  });
  return [...choices, [utilizationsOf([...backgroundMbps])]];
}

/** The least maximum utilization over every plan: of all links, or of those given. */
export function bruteForceOptimum(checker: SolutionChecker, links?: readonly number[]): number {
  const leastPeak = (choices: number[][]) => Math.min(...choices.map((choice) => Math.max(0, ...choice)));
  const demands = choicesOf(checker, links).sort((a, b) => leastPeak(b) - leastPeak(a));
  let best = Infinity;
  const place = (next: number, utilization: number[]): void => {
    const peak = Math.max(0, ...utilization);
    if (peak >= best) return;
    if (next === demands.length) best = peak;
    for (const choice of demands[next] ?? []) {
      const withChoice = utilization.map((each, link) => each + choice[link]);
      place(next + 1, withChoice);
    }
  };
  place(0, new Array(checker.problem.graph.linkCount).fill(0));
  return best;
}

let highs: ReturnType<typeof loadHighs> | undefined;

/** The optimum if a demand may split over its allowed lists. */
export async function splitOptimum(checker: SolutionChecker): Promise<number> {
  const choices = choicesOf(checker);
  const columns = choices.flatMap((each, demand) => each.map((added, i) => ({ name: `x${demand}_${i}`, added })));
  const rows = [
    ...choices.map((each, demand) => `${each.map((_, i) => `x${demand}_${i}`).join(" + ")} = 1`),
    ...Array.from({ length: checker.problem.graph.linkCount }, (_, link) => {
      const terms = columns.filter(({ added }) => added[link] > 0).map(({ name, added }) => `- ${added[link]} ${name}`);
      return `peak ${terms.join(" ")} >= 0`;
    }),
  ];
  highs ??= loadHighs();
  const model = `Minimize\n peak\nSubject To\n ${rows.join("\n ")}\nEnd`;
  const { Status, ObjectiveValue } = (await highs).solve(model, { time_limit: 10 });
  if (Status !== "Optimal") throw new Error(`HiGHS ended with ${Status}`);
  return ObjectiveValue;
}
