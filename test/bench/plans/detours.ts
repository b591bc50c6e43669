import { load } from "../minmax/trial.js";
import { atMost, percent } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { median } from "../statistics.js";
import { GOALS, goalName, smallNetworks } from "./instances.js";
import { PlainRouting } from "./plain-routing.js";
import type { PlanReplay } from "./plan-replay.js";
import { openSolvers } from "./solvers.js";

/**
 * Gives one moved demand after another its fastest list that fits, until none has a faster one. Returns the share of
 * their delay, weighted by bandwidth, that this saves. A list fits if it keeps the plan's maximum, and takes no link
 * above both the level and its present load.
 */
export function delaySavedByFasterLists(replay: PlanReplay, moved: readonly number[], level: number): number {
  const limit = Math.min(replay.maxUtilization, level);
  const totalDelay = () =>
    moved.reduce((sum, demand) => sum + replay.traffic.bandwidthMbps[demand] * replay.pathOf(demand).delayUs, 0);
  const before = totalDelay();
  const choices = moved.map((demand) => replay.choicesOf(demand).sort((a, b) => a.delayUs - b.delayUs));
  for (let isImproving = true; isImproving; ) {
    isImproving = false;
    moved.forEach((demand, at) => {
      const { delayUs } = replay.pathOf(demand);
      const faster = choices[at].find(
        (path) => path.delayUs < delayUs && replay.fits(replay.effectOf(demand, path), () => limit),
      );
      if (!faster) return;
      replay.move(demand, faster);
      isImproving = true;
    });
  }
  return before === 0 ? 0 : 1 - totalDelay() / before;
}

export const detours: Section = {
  name: "detours",
  title: "Delay that faster lists would save",
  async run(context) {
    const networks = smallNetworks(context.data);
    if (networks.length === 0) return NO_NETWORKS;
    const solvers = await openSolvers(context);
    const columns = solvers.flatMap((solver) => GOALS.map((target) => ({ solver, target, saved: [] as number[] })));
    for (const [instance] of networks) {
      context.progress(instance.network);
      const { network, demands } = await load(instance);
      const routing = new PlainRouting(network.graph);
      for (const { solver, target, saved } of columns) {
        const subject = `${instance.network}, target ${goalName(target)}`;
        const { replay, routes } = solver.solve({ subject, routing, traffic: demands.traffic, settings: { target } });
        saved.push(delaySavedByFasterLists(replay, [...routes.keys()], target ?? 1));
      }
    }
    const header = ["Network", ...columns.map(({ solver, target }) => `${solver.name}, target ${goalName(target)}`)];
    const rows = [
      ...networks.map(([{ network }], at) => [network, ...columns.map(({ saved }) => percent(saved[at]))]),
      ["Median", ...columns.map(({ saved }) => percent(median(saved)))],
    ];
    const measures = columns
      .slice(0, GOALS.length)
      .map(({ target, saved }) =>
        atMost(
          `Detours, target ${goalName(target)}: delay that faster lists save, at most`,
          Math.max(...saved),
          0.01,
          percent,
        ),
      );
    return { measures, tables: [{ header, rows }] };
  },
};
