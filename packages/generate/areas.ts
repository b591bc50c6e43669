import { BACKBONE, type Coordinates, type LinkSpec, type NodeSpec, type TopologySpec } from "#network";
import { Random } from "#routing";
import { checkWholeNumber } from "./check-whole-number.js";
import { connectCities, placeCities } from "./core-network.js";
import { randomPlaceNear } from "./geography.js";

export interface AreasOptions {
  /** Rounded to whole areas. */
  readonly nodeCount: number;
  readonly seed: number;
  /** Puts every link in area 0. */
  readonly isFlat?: boolean | undefined;
}

interface LinkKind {
  readonly cost: number;
  readonly capacityMbps: number;
}

/** The core is two copies of one graph. Each city has one ABR on each. */
const PLANES = [0, 1];
const AGGREGATION_GROUPS = 10;
const ACCESS_ROUTERS_PER_GROUP = 30;
const NODES_PER_AREA = PLANES.length + AGGREGATION_GROUPS * (2 + ACCESS_ROUTERS_PER_GROUP);
const MAX_NODES = 250_000;

/** At 0.6 times the speed of light. */
const CORE_US_PER_KM = 1e6 / (0.6 * 299_792);
/** The delay of an access link, and of a link within one site. */
const MIN_LOCAL_DELAY_US = 100;
const MAX_LOCAL_DELAY_US = 300;
/** How far an aggregation group lies from its city, and an access router from its group. */
const GROUP_SPREAD_KM = 12;
const ACCESS_SPREAD_KM = 3;

/** The costs keep transit traffic off the access routers, and off the links within a layer. */
const ABR_PAIR_LINK: LinkKind = { cost: 10, capacityMbps: 400_000 };
const AGGREGATION_LINK: LinkKind = { cost: 20, capacityMbps: 100_000 };
const ACCESS_LINK: LinkKind = { cost: 100, capacityMbps: 10_000 };
const CORE_CAPACITY_MBPS = 1_600_000;

/**
 * A multi-area network after YARGG, the BEST2COP paper's generator (section 4.2). Each city has two ABRs, and behind
 * them an area: pairs of aggregation routers, each pair with its access routers. Links come in symmetric pairs.
 */
export function generateAreas({ nodeCount, seed, isFlat }: AreasOptions): TopologySpec {
  checkWholeNumber("nodeCount", nodeCount, 2, MAX_NODES);
  const random = new Random(seed);
  const cities = placeCities(Math.max(1, Math.round(nodeCount / NODES_PER_AREA)), random);
  const nodes: NodeSpec[] = [];
  const links: LinkSpec[] = [];
  const addNode = (name: string, { longitude, latitude }: Coordinates): string => {
    nodes.push({ name, longitude, latitude });
    return name;
  };
  const connect = (a: string, b: string, kind: LinkKind, delayUs: number, area: number): void => {
    const fields = { ...kind, delayUs, area: isFlat ? BACKBONE : area };
    links.push({ name: `${a}-${b}`, from: a, to: b, ...fields }, { name: `${b}-${a}`, from: b, to: a, ...fields });
  };
  const drawDelayUs = (minUs: number, maxUs: number) => minUs + random.below(maxUs - minUs + 1);
  const drawLocalDelayUs = () => drawDelayUs(MIN_LOCAL_DELAY_US, MAX_LOCAL_DELAY_US);

  // Step 5: the core is doubled.
  const abrsByCity = cities.map((city, at) => PLANES.map((plane) => addNode(`a${at + 1}b${plane}`, city)));
  let minCoreDelayUs = Infinity;
  for (const { a, b, km, cost } of connectCities(cities)) {
    const kind = { cost, capacityMbps: CORE_CAPACITY_MBPS };
    const delayUs = Math.round(km * CORE_US_PER_KM);
    minCoreDelayUs = Math.min(minCoreDelayUs, delayUs);
    for (const plane of PLANES) connect(abrsByCity[a][plane], abrsByCity[b][plane], kind, delayUs, BACKBONE);
  }

  // Step 6: an area for each city. The least delay in the core bounds that of the links up to the ABRs.
  const maxUplinkDelayUs = cities.length > 1 ? Math.max(MAX_LOCAL_DELAY_US, minCoreDelayUs) : MAX_LOCAL_DELAY_US;
  for (const [at, city] of cities.entries()) {
    const area = at + 1;
    const abrs = abrsByCity[at];
    connect(abrs[0], abrs[1], ABR_PAIR_LINK, drawLocalDelayUs(), BACKBONE);
    for (let group = 0; group < AGGREGATION_GROUPS; group++) {
      const site = randomPlaceNear(city, GROUP_SPREAD_KM, random);
      const aggregation = [0, 1].map((side) => addNode(`a${area}g${group}x${side}`, site));
      connect(aggregation[0], aggregation[1], AGGREGATION_LINK, drawLocalDelayUs(), area);
      for (const router of aggregation) {
        for (const abr of abrs)
          connect(abr, router, AGGREGATION_LINK, drawDelayUs(MAX_LOCAL_DELAY_US, maxUplinkDelayUs), area);
      }
      for (let index = 0; index < ACCESS_ROUTERS_PER_GROUP; index++) {
        const access = addNode(`a${area}g${group}r${index}`, randomPlaceNear(site, ACCESS_SPREAD_KM, random));
        for (const router of aggregation) connect(router, access, ACCESS_LINK, drawLocalDelayUs(), area);
      }
    }
  }
  return { nodes, links };
}
