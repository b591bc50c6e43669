import type { TopologySpec } from "#network";

/**
 * The Q-SR paper's 21-node network (section VII-A, figure 4b), from "s0" to "s4": four stages in series, each with one
 * direct link and four two-hop detours. All links are one-way.
 */
export function generateStages(): TopologySpec {
  const stages = [0, 1, 2, 3];
  const link = (from: string, to: string) => ({ name: `${from}-${to}`, from, to, cost: 1, capacityMbps: 100 });
  const detours = (stage: number) => ["a", "b", "c", "d"].map((letter) => `${letter}${stage}`);
  return {
    nodes: [...stages.flatMap((stage) => [`s${stage}`, ...detours(stage)]), "s4"].map((name) => ({ name })),
    links: stages.flatMap((stage) => [
      link(`s${stage}`, `s${stage + 1}`),
      ...detours(stage).flatMap((via) => [link(`s${stage}`, via), link(via, `s${stage + 1}`)]),
    ]),
  };
}
