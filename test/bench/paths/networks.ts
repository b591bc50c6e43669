import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readTopology } from "#formats";
import { generateAreas, generateRandom } from "#generate";
import { buildNetwork, type Network, type TopologySpec } from "#network";
import type { Context } from "../section.js";

export interface PathNetwork {
  readonly name: string;
  readonly network: Network;
  /** As native JSON. */
  readonly file: string;
  readonly topology: TopologySpec;
}

/** The paper's settings. */
export const MAX_SEGMENTS = 10;
export const MAX_DELAY_US = 100_000;

const GENERATED = {
  uniform1000: () => generateRandom({ nodeCount: 1000, seed: 1 }),
  uniform2000: () => generateRandom({ nodeCount: 2000, seed: 1 }),
  zipf1000: () => generateRandom({ nodeCount: 1000, linkCount: 11_000, weights: "zipf", seed: 1 }),
  layers3220: () => generateAreas({ nodeCount: 3220, isFlat: true, seed: 1 }),
  uniform10000: () => generateRandom({ nodeCount: 10_000, seed: 1 }),
  layers10000: () => generateAreas({ nodeCount: 10_000, isFlat: true, seed: 1 }),
};

type Name = keyof typeof GENERATED | "rf1239";

/** Those of the named networks that the data has and the user wants. */
export async function* pathNetworks(context: Context, names: readonly Name[]): AsyncIterable<PathNetwork> {
  for (const name of names.filter(context.wants)) {
    const topology = name === "rf1239" ? await rocketfuel(context, name) : GENERATED[name]();
    if (!topology) continue;
    context.progress(name);
    yield savedNetwork(context, name, topology);
  }
}

export function savedNetwork({ scratch }: Context, name: string, topology: TopologySpec): PathNetwork {
  const file = join(scratch, `${name}.json`);
  writeFileSync(file, JSON.stringify(topology));
  return { name, network: buildNetwork(topology), file, topology };
}

/**
 * Rocketfuel's delays are in milliseconds. Read as microseconds, BEST2COP's C program would truncate them all to zero.
 */
async function rocketfuel({ data }: Context, name: string): Promise<TopologySpec | undefined> {
  const instance = data.rocketfuel.flat().find(({ network }) => network === name);
  if (!instance) return undefined;
  const { nodes, links } = (await readTopology(instance.topologyFile)).topology;
  return { nodes, links: links.map((link) => ({ ...link, delayUs: 1000 * (link.delayUs ?? 0) })) };
}
