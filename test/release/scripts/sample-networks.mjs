// The networks that the samples hold and that the commands are run on. Ties are avoided, so that answers are forced.

function bothWays(rows) {
  return rows.flatMap(([[one, other], fields], at) =>
    [
      [one, other],
      [other, one],
    ].map(([from, to]) => ({ name: from + to, from, to, capacityMbps: 100, adjacencyLabel: 15_000 + at, ...fields })),
  );
}

export const addressOf = (node) => `127.0.1.${node.charCodeAt(0) - 96}`;

/** From a to d: the IGP goes through b, the detour through c, and a thin, fast link is direct. Every field is set. */
export const SQUARE = {
  nodes: [..."abcd"].map((name, at) => ({
    name,
    longitude: at,
    latitude: 50 - at,
    address: addressOf(name),
    sidIndex: at + 1,
    delaySidIndex: at + 51,
    maxSegments: 8,
    labelBlocks: [{ start: name === "c" ? 20_000 : 16_000, size: 100 }],
  })),
  links: bothWays([
    ["ab", { cost: 10, delayUs: 5_000, affinities: ["blue"], riskGroups: ["duct"] }],
    ["bd", { cost: 10, delayUs: 5_000 }],
    ["ac", { cost: 15, delayUs: 2_000 }],
    ["cd", { cost: 15, delayUs: 2_000 }],
    ["ad", { cost: 100, delayUs: 1_000, capacityMbps: 10 }],
  ]),
};

/** Together they overload a-b, and only "big" can leave it. */
export const DEMANDS = [
  { name: "big", from: "a", to: "d", bandwidthMbps: 75, maxDelayUs: 20_000, color: 2_000 },
  { name: "small", from: "a", to: "b", bandwidthMbps: 50, maxDelayUs: 6_000 },
];

/** The backbone p-q-r, area 1 behind p and q, and area 2 behind r. */
export const WITH_AREAS = {
  nodes: [..."pqrxyz"].map((name) => ({ name })),
  links: bothWays([
    ["pq", { cost: 1, delayUs: 100 }],
    ["qr", { cost: 2, delayUs: 200 }],
    ["px", { cost: 4, delayUs: 300, area: 1 }],
    ["xy", { cost: 8, delayUs: 400, area: 1 }],
    ["qy", { cost: 16, delayUs: 500, area: 1 }],
    ["rz", { cost: 32, delayUs: 600, area: 2 }],
  ]),
};
