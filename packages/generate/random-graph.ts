import { LIMITS, type LinkSpec, type TopologySpec } from "#network";
import { Random } from "#routing";
import { checkWholeNumber } from "./check-whole-number.js";
import { zipf } from "./distributions.js";

export interface RandomOptions {
  readonly nodeCount: number;
  readonly seed: number;
  /** Directed, in symmetric pairs. The default gives a mean degree of ln n. */
  readonly linkCount?: number | undefined;
  /** The default is uniform. */
  readonly weights?: "uniform" | "zipf" | undefined;
  /** The default is 1 ms, or 100 ms for Zipf weights. */
  readonly maxDelayUs?: number | undefined;
}

const MAX_NODES = 250_000;
const UNIFORM_MAX_COST = 1_000;
/** The shape for which a tenth of the values take nine tenths of the draws. */
const ZIPF_SHAPE = Math.log(10) / Math.log(9);
/** Zipf delays come in steps of the paper's grain. */
const ZIPF_DELAY_STEP_US = 100;

/** The random graphs of the BEST2COP paper: a random spanning tree, then links between random pairs. */
export function generateRandom({ nodeCount, seed, weights = "uniform", ...options }: RandomOptions): TopologySpec {
  checkWholeNumber("nodeCount", nodeCount, 2, MAX_NODES);
  const [least, most] = [2 * (nodeCount - 1), Math.min(LIMITS.links, nodeCount * (nodeCount - 1))];
  const { linkCount = Math.max(least, Math.round(nodeCount * Math.log(nodeCount))) } = options;
  const { maxDelayUs = weights === "zipf" ? 100_000 : 1_000 } = options;
  checkWholeNumber("linkCount", linkCount, least, most);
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
  const joined = new Set<number>();
  const join = (a: number, b: number): void => {
    const pair = Math.min(a, b) * nodeCount + Math.max(a, b);
    if (a === b || joined.has(pair)) return;
    joined.add(pair);
    const metrics = { ...drawMetrics(), capacityMbps: 100_000 };
    links.push({ name: `n${a}-n${b}`, from: `n${a}`, to: `n${b}`, ...metrics });
    links.push({ name: `n${b}-n${a}`, from: `n${b}`, to: `n${a}`, ...metrics });
  };
  const order = shuffled(nodeCount, random);
  for (let at = 1; at < nodeCount; at++) join(order[at], order[random.below(at)]);
  while (links.length + 2 <= linkCount) join(random.below(nodeCount), random.below(nodeCount));
  return { nodes: Array.from({ length: nodeCount }, (_, node) => ({ name: `n${node}` })), links };
}

function shuffled(count: number, random: Random): Int32Array {
  const order = new Int32Array(count);
  for (let at = 1; at < count; at++) {
    const other = random.below(at + 1);
    order[at] = order[other];
    order[other] = at;
  }
  return order;
}
