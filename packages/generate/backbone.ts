import { type Coordinates, distanceKm, LIMITS, type LinkSpec, type TopologySpec } from "#network";
import { Random } from "#routing";
import { checkWholeNumber } from "./check-whole-number.js";
import { fibreDelayUs, randomPlace, randomPlaceNear } from "./geography.js";

export interface BackboneOptions {
  readonly nodeCount: number;
  readonly seed: number;
}

interface Tier {
  readonly name: string;
  /** How many earlier routers a new one is connected to. */
  readonly uplinks: number;
  readonly capacitiesGbps: readonly number[];
  /** Multiplies the IGP cost of the uplinks, which keeps transit traffic in the higher tiers. */
  readonly costFactor: number;
}

const CORE: Tier = { name: "core", uplinks: 3, capacitiesGbps: [200, 400, 400, 800], costFactor: 1 };
const REGIONAL: Tier = { name: "regional", uplinks: 2, capacitiesGbps: [100, 100, 200], costFactor: 10 };
const EDGE: Tier = { name: "edge", uplinks: 2, capacitiesGbps: [10, 25, 40], costFactor: 100 };

/** The share of the routers outside the core that are regional. */
const REGIONAL_SHARE = 0.25;
/** Costs grow in steps of this length, so nearby paths tie as they do in real networks. */
const COST_STEP_KM = 100;

interface Router extends Coordinates {
  readonly name: string;
}

/**
 * An ISP's backbone: a meshed core across a continent, regional routers around it, and edge routers around those.
 * Each router joins two or more earlier ones, so no single failure splits the network. Links come in symmetric pairs.
 */
export function generateBackbone({ nodeCount, seed }: BackboneOptions): TopologySpec {
  checkWholeNumber("nodeCount", nodeCount, 1, LIMITS.nodes);
  const random = new Random(seed);
  const coreCount = Math.min(nodeCount, Math.ceil(1.5 * Math.sqrt(nodeCount)));
  const nonEdgeCount = coreCount + Math.round(REGIONAL_SHARE * (nodeCount - coreCount));
  const regionKm = 1000 / Math.sqrt(coreCount);
  const nodes: Router[] = [];
  const links: LinkSpec[] = [];

  /** Adds a router, with uplinks to the nearest of the first `candidateCount` routers. */
  const addRouter = (tier: Tier, place: Coordinates, candidateCount: number): void => {
    const router = { name: `${tier.name}${nodes.length}`, ...place };
    const capacityMbps = 1000 * tier.capacitiesGbps[random.below(tier.capacitiesGbps.length)];
    for (const { router: other, km } of nearest(place, nodes, candidateCount, tier.uplinks)) {
      const cost = tier.costFactor * (1 + Math.floor(km / COST_STEP_KM));
      const metrics = { cost, delayUs: fibreDelayUs(km), capacityMbps };
      links.push(
        { name: `${router.name}-${other.name}`, from: router.name, to: other.name, ...metrics },
        { name: `${other.name}-${router.name}`, from: other.name, to: router.name, ...metrics },
      );
    }
    nodes.push(router);
  };
  while (nodes.length < coreCount) addRouter(CORE, randomPlace(random), nodes.length);
  while (nodes.length < nonEdgeCount)
    addRouter(REGIONAL, randomPlaceNear(nodes[random.below(coreCount)], regionKm, random), coreCount);
  while (nodes.length < nodeCount)
    addRouter(EDGE, randomPlaceNear(nodes[random.below(nonEdgeCount)], regionKm / 3, random), nonEdgeCount);
  return { nodes, links };
}

/** The `count` nearest among the first `candidateCount` routers, nearest first. */
function nearest(place: Coordinates, routers: readonly Router[], candidateCount: number, count: number) {
  const found: { router: Router; km: number }[] = [];
  for (let index = 0; index < candidateCount; index++) {
    const km = distanceKm(place, routers[index]);
    if (found.length === count && km >= found[count - 1].km) continue;
    found[Math.min(found.length, count - 1)] = { router: routers[index], km };
    found.sort((a, b) => a.km - b.km);
  }
  return found;
}
