import { ok } from "node:assert";
import { load } from "../minmax/trial.js";
import { atMost, fineMicroseconds, percent, whole } from "../report.js";
import { NO_NETWORKS, type Section } from "../section.js";
import { smallNetworks, TARGET } from "./instances.js";
import { addedDelay, leastDelay, loadHighs } from "./least-delay.js";
import { PlainRouting } from "./plain-routing.js";
import { exceeds, PlanReplay } from "./plan-replay.js";
import { OURS } from "./programs.js";
import { openSolvers } from "./solvers.js";

const NETWORKS = ["Atmnet", "Bandcon", "Shentel", "Iij", "Uninett2010"];
const PROGRAM_LIMIT_S = 30;

const excess = (added: number, least: number) => (added === least ? 0 : added / least - 1);

export const delay: Section = {
  name: "delay",
  title: "Added delay beside an integer program",
  async run(context) {
    const [solvers, highs] = await Promise.all([openSolvers(context), loadHighs()]);
    const results = [];
    for (const [instance] of smallNetworks(context.data, NETWORKS)) {
      const { network, demands } = await load(instance);
      const { traffic } = demands;
      const routing = new PlainRouting(network.graph);
      const igp = new PlanReplay(routing, traffic);
      for (const { name, solve } of solvers) {
        const subject = `${instance.network}, ${name}`;
        const { replay, routes } = solve({ subject: instance.network, routing, traffic, settings: { target: TARGET } });
        if (routes.size === 0 || exceeds(replay.maxUtilization, TARGET)) {
          context.progress(`${subject}: left out, since the plan is empty or misses the target`);
          continue;
        }
        context.progress(subject);
        const timeLimitS = (context.slow ? 10 : 1) * PROGRAM_LIMIT_S;
        const program = leastDelay(highs, igp, { replay, moved: [...routes.keys()] }, TARGET, timeLimitS);
        const [added, least] = [replay, program.replay].map((plan) => addedDelay(igp, plan));
        context.audit.check(`${subject}, integer program`, () => {
          ok(!exceeds(program.replay.maxUtilization, TARGET), `its plan reaches ${program.replay.maxUtilization}`);
          ok(program.policies <= routes.size, `its plan has ${program.policies} policies`);
          ok(excess(added, least) > -1e-6, `its plan adds ${least} µs, which is more than ${added}`);
        });
        // Only the bound can show that the target is met when the program ran out of time.
        const against = program.isOptimal ? least : program.lowerBound;
        results.push({ network: instance.network, name, policies: routes.size, added, least, against, program });
      }
    }
    const ours = results.filter(({ name }) => name === OURS);
    if (ours.length === 0) return NO_NETWORKS;
    const header = ["Network", "Program", "Policies", "Added delay", "Integer program", "Optimal", "Excess"];
    const rows = results.map(({ network, name, policies, added, least, against, program }) => [
      network,
      name,
      whole(policies),
      ...[added, least].map(fineMicroseconds),
      program.isOptimal ? "yes" : `no, at least ${fineMicroseconds(against)}`,
      percent(excess(added, against)),
    ]);
    const worst = Math.max(...ours.map(({ added, against }) => excess(added, against)));
    return {
      measures: [
        atMost(`Added delay over the integer program's, worst of ${ours.length} networks`, worst, 0.15, percent),
      ],
      tables: [{ header, rows }],
    };
  },
};
