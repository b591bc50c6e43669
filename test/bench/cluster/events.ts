import { setTimeout as sleep } from "node:timers/promises";
import type { PlanSummary, SrteClient } from "#api";
import { Random } from "#routing";
import { atMost, milliseconds, times, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { medianOf } from "../statistics.js";
import { withCluster } from "./cluster.js";
import { NETWORK, readInstance } from "./stored-instance.js";

const EVENTS = 25;
const WARM_UP_EVENTS = 5;
/** An event that gets no plan in this time did not cross the threshold. */
const SILENCE_MS = 1_100;
const SETTLE_MS = 400;
const SURGING_DEMANDS = 200;

interface Reaction {
  readonly totalMs: number;
  readonly solverMs: number;
}

/** Times an event from the start of its call until its plan reaches a watcher. */
function planTimer(client: SrteClient): (event: () => Promise<unknown>) => Promise<Reaction | undefined> {
  let onPlan = (_: PlanSummary | undefined) => {};
  const listen = async () => {
    for await (const { plan } of client.plans.watchPlans({ network: NETWORK })) onPlan(plan?.summary);
  };
  // It ends when the client closes.
  listen().catch(() => {});
  return async (event) => {
    const arrived = new Promise<PlanSummary | undefined>((resolve) => {
      onPlan = resolve;
    });
    const startedAt = performance.now();
    await event();
    const timing = (await Promise.race([arrived, sleep(SILENCE_MS, undefined)]))?.timing;
    return timing && { totalMs: performance.now() - startedAt, solverMs: timing.prepareMs + timing.solveMs };
  };
}

export const events: Section = {
  name: "events",
  title: "From an event to the published plan",
  async run(context) {
    const instance = await readInstance(context);
    if (!instance) return NO_NETWORKS;
    const { topology, demands } = instance;
    const random = new Random(1);
    const kinds = await withCluster(context.scratch, ["topology", "optimizer"], async ({ client }) => {
      await instance.store(client);
      const timed = planTimer(client);
      await timed(() => client.plans.setReaction({ network: NETWORK, reaction: { threshold: 0.95, automatic: true } }));
      const failure = () => {
        const { from, to } = topology.links[random.below(topology.links.length)];
        const both = topology.links.filter((link) => [from, to].includes(link.from) && [from, to].includes(link.to));
        return (down: boolean) =>
          client.topology.updateNetwork({ name: NETWORK, changes: both.map(({ name }) => ({ name, down })) });
      };
      const surge = () => {
        const chosen = Array.from({ length: SURGING_DEMANDS }, () => demands[random.below(demands.length)]);
        const changes = (factor: number) =>
          chosen.map(({ name, bandwidthMbps }) => ({ name, bandwidthMbps: factor * bandwidthMbps }));
        return (isOn: boolean) =>
          client.topology.updateDemandSet({ network: NETWORK, changes: changes(isOn ? 10 : 1) });
      };
      const results = [];
      for (const [name, draw] of [
        ["Link failure", failure],
        ["Traffic surge", surge],
      ] as const) {
        context.progress(name);
        const reactions: Reaction[] = [];
        for (let tries = 0; reactions.length < WARM_UP_EVENTS + EVENTS && tries < 5 * EVENTS; tries++) {
          const event = draw();
          const reaction = await timed(() => event(true));
          if (reaction) reactions.push(reaction);
          await event(false);
          await sleep(SETTLE_MS);
        }
        results.push({ name, reactions: reactions.slice(WARM_UP_EVENTS) });
      }
      return results;
    });
    const figures = kinds.map(({ name, reactions }) => ({
      name,
      count: reactions.length,
      worstMs: Math.max(...reactions.map(({ totalMs }) => totalMs)),
      totalMs: medianOf(reactions, ({ totalMs }) => totalMs),
      solverMs: medianOf(reactions, ({ solverMs }) => solverMs),
      ratio: medianOf(reactions, ({ totalMs, solverMs }) => totalMs / solverMs),
    }));
    const rows = figures.map((each) => [
      each.name,
      whole(each.count),
      ...[each.solverMs, each.totalMs, each.worstMs].map(milliseconds),
      times(each.ratio),
    ]);
    return {
      measures: figures.flatMap(({ name, worstMs, ratio }) => [
        atMost(`${name}: slowest reaction`, worstMs, 1000, milliseconds),
        atMost(`${name}: reaction over solver time, median`, ratio, 1.5, times),
      ]),
      tables: [
        { header: [instance.name, "Events", "Solver", "Event to plan", "Slowest", "Over the solver's time"], rows },
      ],
    };
  },
};
