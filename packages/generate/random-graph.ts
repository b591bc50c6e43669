import { LIMITS, type LinkSpec, type TopologySpec } from "#network";
import { Random } from "#routing";
import { checkWholeNumber } from "./check-whole-number.js";
import { zipf } from "./distributions.js";

export interface RandomOptions {
  readonly nodeCount: number;
  readonly seed: number;
  /** Counts both directions of each link. The default gives a mean degree of ln n. */
  readonly linkCount?: number | undefined;
  /** The distribution of IGP costs and delays. The default is uniform. */
  readonly weights?: "uniform" | "zipf" | undefined;
  /** The greatest delay of a link. The default is 1 ms, or 100 ms for Zipf weights. */
  readonly maxDelayUs?: number | undefined;
}

const MAX_NODES = 250_000;
const UNIFORM_MAX_COST = 1_000;
/** The shape for which a tenth of the values take nine tenths of the draws. */
const ZIPF_SHAPE = Math.log(10) / Math.log(9);
/** Zipf delays come in steps of 0.1 ms, the BEST2COP paper's delay grain. */
const ZIPF_DELAY_STEP_US = 100;

/**
 * Random graphs like those of the BEST2COP paper (section 4.1). The paper draws connected Erdős–Rényi graphs; here a
 * random spanning tree comes first, which makes the graph connected, and then links between random pairs.
 */
export function generateRandom({ nodeCount, seed, weights = "uniform", ...options }: RandomOptions): TopologySpec {
  checkWholeNumber("nodeCount", nodeCount, 2, MAX_NODES);
  const minLinks = 2 * (nodeCount - 1);
  const maxLinks = Math.min(LIMITS.links, nodeCount * (nodeCount - 1));
  const { linkCount = Math.max(minLinks, Math.round(nodeCount * Math.log(nodeCount))) } = options;
  const { maxDelayUs = weights === "zipf" ? 100_000 : 1_000 } = options;
  checkWholeNumber("linkCount", linkCount, minLinks, maxLinks);
  checkWholeNumber("maxDelayUs", maxDelayUs, 0, LIMITS.delayUs);

  const random = new Random(seed);
  const drawMetrics = () =>
    weights === "zipf"
      ? {
          cost: zipf(random, ZIPF_SHAPE, LIMITS.cost),
          delayUs: Math.min(maxDelayUs, ZIPF_DELAY_STEP_US * zipf(random, ZIPF_SHAPE, maxDelayUs / ZIPF_DELAY_STEP_US)),
        }
      : { cost: 1 + random.below(UNIFORM_MAX_COST), delayUs: random.below(maxDelayUs + 1) };
  const links: LinkSpec[] = [];
  const connectedPairs = new Set<number>();
  const connect = (a: number, b: number): void => {
    const pair = Math.min(a, b) * nodeCount + Math.max(a, b);
    if (a === b || connectedPairs.has(pair)) return;
    connectedPairs.add(pair);
    const metrics = { ...drawMetrics(), capacityMbps: 100_000 };
    links.push({ name: `n${a}-n${b}`, from: `n${a}`, to: `n${b}`, ...metrics });
    links.push({ name: `n${b}-n${a}`, from: `n${b}`, to: `n${a}`, ...metrics });
  };
  const order = shuffled(nodeCount, random);
  for (let at = 1; at < nodeCount; at++) connect(order[at], order[random.below(at)]);
  while (links.length + 2 <= linkCount) connect(random.below(nodeCount), random.below(nodeCount));
  return { nodes: Array.from({ length: nodeCount }, (_, node) => ({ name: `n${node}` })), links };
}

/** A random order of 0 to `count` − 1, by the inside-out Fisher–Yates shuffle. */
function shuffled(count: number, random: Random): Int32Array {
  const order = new Int32Array(count);
  for (let at = 1; at < count; at++) {
    const other = random.below(at + 1);
    order[at] = order[other];
    order[other] = at;
  }
  return order;
}
