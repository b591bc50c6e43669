import { type Graph, withFailedLinks } from "#network";
import { type Loaded, load } from "../minmax/trial.js";
import { atMost, percent, whole } from "../report.js";
import { type Context, NO_NETWORKS, type Section } from "../section.js";
import { GOALS, goalName, smallNetworks, TARGET } from "./instances.js";
import { checkLinksOverTarget, demandThatClears } from "./overload-checks.js";
import { PlainRouting, upTo } from "./plain-routing.js";
import { exceeds, PlanReplay } from "./plan-replay.js";
import { OURS } from "./programs.js";
import { openSolvers, type Solver } from "./solvers.js";

/** What a failure sweep gives each failure by default. */
const SWEEP_TIME_LIMIT_MS = 200;

/** One solver with one goal, and what it left after each cut. */
interface Line {
  readonly solver: Solver;
  readonly target: number | undefined;
  readonly outcomes: Outcome[];
}

/** Counts of links. */
interface Outcome {
  readonly overloaded: number;
  readonly proven: number;
  /** Overloaded, though they were within their capacity before the search. */
  readonly healthy: number;
  /** Those of them that one move would clear, at the cost only of links that were overloaded, and not of the maximum. */
  readonly needless: number;
  readonly clearable: number;
  readonly clearableToTarget: number;
}

/** Each link with the one that runs the other way. */
function cutsOf({ linkCount, from, to }: Graph): number[][] {
  const cuts: number[][] = [];
  for (const link of upTo(linkCount)) {
    const reverse = cuts.find(
      ([other, paired]) => paired === undefined && from[other] === to[link] && to[other] === from[link],
    );
    if (reverse) reverse.push(link);
    else cuts.push([link]);
  }
  return cuts;
}

function cutEveryLink({ audit, progress }: Context, { instance, network, demands }: Loaded, lines: Line[]): void {
  const { traffic } = demands;
  const intact = new PlainRouting(network.graph);
  const installed = lines.map(
    ({ solver, target }) =>
      solver.solve({ subject: instance.network, routing: intact, traffic, settings: { target } }).routes,
  );
  for (const cut of cutsOf(network.graph)) {
    const routing = new PlainRouting(withFailedLinks(network.graph, cut));
    lines.forEach(({ solver, target, outcomes }, line) => {
      const subject = `${instance.network} without ${cut.map((link) => network.links.names[link]).join(" and ")}, target ${goalName(target)}`;
      const initialRoutes = installed[line];
      const settings = { target, timeLimitMs: SWEEP_TIME_LIMIT_MS };
      const { replay, linksOverTarget } = solver.solve({ subject, routing, traffic, settings, initialRoutes });
      if (linksOverTarget) audit.check(subject, () => checkLinksOverTarget(replay, linksOverTarget, target ?? 1));

      const countClearable = (level: number) => {
        const links = replay.linksAbove(level).filter((link) => {
          const demand = demandThatClears(replay, link, level);
          if (demand !== undefined && solver.name === OURS) {
            const move = `moving ${demands.names.names[demand]} brings ${network.links.names[link]}`;
            progress(`${subject}: ${move} from ${percent(replay.utilization[link])} to ${percent(level)} or less`);
          }
          return demand !== undefined;
        });
        return links.length;
      };
      const overloaded = replay.linksAbove(1);
      const before = new PlanReplay(routing, traffic, initialRoutes).utilization;
      const healthy = overloaded.filter((link) => !exceeds(before[link], 1));
      const { maxUtilization } = replay;
      const limitOf = (link: number) => (overloaded.includes(link) && !healthy.includes(link) ? maxUtilization : 1);
      outcomes.push({
        overloaded: overloaded.length,
        proven: linksOverTarget?.filter(({ link, proof }) => proof && overloaded.includes(link)).length ?? NaN,
        healthy: healthy.length,
        needless: healthy.filter((link) => demandThatClears(replay, link, 1, limitOf) !== undefined).length,
        clearable: countClearable(1),
        clearableToTarget: target === undefined ? NaN : countClearable(target),
      });
    });
  }
}

const total = ({ outcomes }: Line, count: keyof Outcome) => outcomes.reduce((sum, outcome) => sum + outcome[count], 0);

export const cuts: Section = {
  name: "cuts",
  title: "Overloads left after a cut",
  async run(context) {
    const networks = smallNetworks(context.data);
    if (networks.length === 0) return NO_NETWORKS;
    const solvers = await openSolvers(context);
    const goals = context.slow ? GOALS : [TARGET];
    const lines = solvers.flatMap((solver) => goals.map((target): Line => ({ solver, target, outcomes: [] })));
    for (const [instance] of networks) {
      context.progress(instance.network);
      cutEveryLink(context, await load(instance), lines);
    }
    const header = [
      "Program",
      "Target",
      "Cuts",
      "With an overload",
      "Overloaded links",
      "With a proof",
      "Healthy before",
      "For nothing",
      "One move clears, to 100%",
      "To the target",
    ];
    const rows = lines.map((line) => [
      line.solver.name,
      goalName(line.target),
      whole(line.outcomes.length),
      whole(line.outcomes.filter(({ overloaded }) => overloaded > 0).length),
      ...(["overloaded", "proven", "healthy", "needless", "clearable", "clearableToTarget"] as const).map((count) =>
        whole(total(line, count)),
      ),
    ]);
    const measures = lines
      .filter(({ solver }) => solver.name === OURS)
      .map((line) => {
        const left = total(line, "clearable") + (line.target === undefined ? 0 : total(line, "clearableToTarget"));
        return atMost(`Cuts, target ${goalName(line.target)}: overloads that one move would clear`, left, 0, whole);
      });
    return { measures, tables: [{ header, rows }] };
  },
};
