import { generateAreas, generateBackbone, generateGravityDemands, generateRandom } from "#generate";
import type { TopologySpec } from "#network";
import { attributeToInput } from "../../input/origins.js";
import { JsonPrinter } from "../../output/json-printer.js";
import type { GenerateFlags } from "./flags.js";

const GENERATORS = {
  random: ({ nodes, seed, linkCount, weights, maxLinkDelay }) =>
    generateRandom({ nodeCount: nodes, seed, linkCount, weights, maxDelayUs: maxLinkDelay }),
  areas: ({ nodes, seed, flat }) => generateAreas({ nodeCount: nodes, seed, isFlat: flat }),
  backbone: ({ nodes, seed }) => generateBackbone({ nodeCount: nodes, seed }),
} satisfies Record<string, (flags: GenerateFlags) => TopologySpec>;

const FLAGS = {
  nodeCount: "--nodes",
  linkCount: "--link-count",
  maxDelayUs: "--max-link-delay (in µs)",
  demandCount: "--demand-count",
  igpUtilization: "--utilization",
};

export async function generate(kind: keyof typeof GENERATORS, flags: GenerateFlags): Promise<undefined> {
  const { demandCount, seed, utilization: igpUtilization } = flags;
  try {
    const topology = GENERATORS[kind](flags);
    const demands = demandCount && generateGravityDemands(topology, { demandCount, seed, igpUtilization });
    await new JsonPrinter().end({ ...topology, demands });
  } catch (caught) {
    throw attributeToInput(caught, { flags: FLAGS });
  }
}
