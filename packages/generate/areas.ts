import type { LinkSpec, NodeSpec, Place, TopologySpec } from "#network";
import { Random } from "#routing";
import { checkWholeNumber } from "./check-whole-number.js";
import { connectCities, placeCities } from "./core-network.js";
import { around } from "./geography.js";

export interface AreasOptions {
  /** Rounded to whole areas. */
  readonly nodeCount: number;
  readonly seed: number;
  /** Puts every link in area 0. */
  readonly isFlat?: boolean | undefined;
}

const GROUPS = 10;
const ACCESS_PER_GROUP = 30;
const AREA_SIZE = 2 + GROUPS * (2 + ACCESS_PER_GROUP);
const MAX_NODES = 250_000;
/** At 0.6 times the speed of light. */
const CORE_US_PER_KM = 1e6 / (0.6 * 299_792);
const [LOCAL_LEAST_US, LOCAL_MOST_US] = [100, 300];

/** Cost and capacity by kind of link. */
const BORDER_PAIR = { cost: 10, capacityMbps: 400_000 };
const AGGREGATION = { cost: 20, capacityMbps: 100_000 };
const ACCESS = { cost: 100, capacityMbps: 10_000 };
const CORE_MBPS = 1_600_000;

/**
 * The BEST2COP paper's generator, YARGG. Each city has two border routers, one on each plane of the core, and an area
 * behind them: pairs of aggregation routers, each with its access routers. Links come in symmetric pairs.
 */
export function generateAreas({ nodeCount, seed, isFlat }: AreasOptions): TopologySpec {
  checkWholeNumber("nodeCount", nodeCount, 2, MAX_NODES);
  const random = new Random(seed);
  const cities = placeCities(Math.max(1, Math.round(nodeCount / AREA_SIZE)), random);
  const nodes: NodeSpec[] = [];
  const links: LinkSpec[] = [];
  const addNode = (name: string, { longitude, latitude }: Place): string => {
    nodes.push({ name, longitude, latitude });
    return name;
  };
  const join = (a: string, b: string, kind: typeof ACCESS, delayUs: number, area: number): void => {
    const fields = { ...kind, delayUs, area: isFlat ? 0 : area };
    links.push({ name: `${a}-${b}`, from: a, to: b, ...fields }, { name: `${b}-${a}`, from: b, to: a, ...fields });
  };
  const between = (least: number, most: number) => least + random.below(most - least + 1);
  const localDelay = () => between(LOCAL_LEAST_US, LOCAL_MOST_US);

  const borders = cities.map((city, at) => [0, 1].map((plane) => addNode(`a${at + 1}b${plane}`, city)));
  let leastCoreUs = Infinity;
  for (const { a, b, km, cost } of connectCities(cities)) {
    const delayUs = Math.round(km * CORE_US_PER_KM);
    leastCoreUs = Math.min(leastCoreUs, delayUs);
    for (const plane of [0, 1])
      join(borders[a][plane], borders[b][plane], { cost, capacityMbps: CORE_MBPS }, delayUs, 0);
  }
  const aggregationMostUs = leastCoreUs < Infinity ? Math.max(LOCAL_MOST_US, leastCoreUs) : LOCAL_MOST_US;

  cities.forEach((city, at) => {
    const area = at + 1;
    join(borders[at][0], borders[at][1], BORDER_PAIR, localDelay(), 0);
    for (let group = 0; group < GROUPS; group++) {
      const site = around(city, 12, random);
      const pair = [0, 1].map((side) => addNode(`a${area}g${group}x${side}`, site));
      join(pair[0], pair[1], AGGREGATION, localDelay(), area);
      for (const router of pair) {
        for (const border of borders[at])
          join(border, router, AGGREGATION, between(LOCAL_MOST_US, aggregationMostUs), area);
      }
      for (let index = 0; index < ACCESS_PER_GROUP; index++) {
        const access = addNode(`a${area}g${group}r${index}`, around(site, 3, random));
        for (const router of pair) join(router, access, ACCESS, localDelay(), area);
      }
    }
  });
  return { nodes, links };
}
