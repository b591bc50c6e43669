import { addressOf } from "./pcep.fixture.js";

export const LANES = 5;
export const HEAD_ENDS = [..."abcd"];

/**
 * Four head-ends reach z through s, and then over one of five parallel links of 100 Mbit/s: the lanes. Lane 0 is the IGP
 * path. A policy for another lane ends in its adjacency label, so the loads can be read off the routers' labels.
 */
export const LANE_TOPOLOGY = {
  nodes: [...HEAD_ENDS, "s", "z"].map((name, at) => ({ name, address: addressOf(name), sidIndex: at + 1 })),
  links: [
    ...HEAD_ENDS.map((from) => ({ name: `${from}-s`, from, to: "s", cost: 1, delayUs: 1, capacityMbps: 1e6 })),
    ...Array.from({ length: LANES }, (_, lane) => ({
      name: `lane${lane}`,
      from: "s",
      to: "z",
      cost: lane === 0 ? 1 : 5,
      delayUs: 1,
      capacityMbps: 100,
      adjacencyLabel: 24_000 + lane,
    })),
  ],
};

/** The demand's name starts with its head-end's. */
export const laneDemand = (name: string, bandwidthMbps = 80, color?: number) => ({
  name,
  from: name[0],
  to: "z",
  bandwidthMbps,
  color,
});

export const laneOf = (labels: readonly number[] | undefined) => (labels ? labels.at(-1) - 24_000 : 0);

/** Installs a plan that puts the named demands on these lanes. */
export async function installLanes({ topology, plans }, lanes: Record<string, number>) {
  const network = "default";
  const summary = {
    network: await topology.getNetwork({ name: network }),
    demandSet: await topology.getDemandSet({ network }),
    basePlan: (await plans.getPlan({ network })).plan?.summary?.id,
  };
  const routes = Object.entries(lanes)
    .filter(([, lane]) => lane > 0)
    .map(([demand, lane]) => ({ demand, segments: [{ node: "s" }, { link: `lane${lane}` }] }));
  return (await plans.putPlan({ plan: { summary, routes }, install: true })).summary.id;
}
