export const GRAPH = `NODES 3
label x y
7_Zürich 8.54 47.38
1_Geneva,CH 6.14 46.2
0_Nowhere 0.0 0.0

EDGES 4
label src dest weight bw delay
edge_0 0 1 1 10000000 3200
edge_1 0 1 5 2500 0
edge_2 1 0 2 10000000 2100
edge_3 2 2 1 1000 10
`;

export const DEMANDS = `DEMANDS 3
label src dest bw
demand_0 0 1 99000500
demand_1 1 1 7
demand_2 2 0 0
`;

/** What the two files above mean. */
export const topology = {
  nodes: [
    { name: "7_Zürich", longitude: 8.54, latitude: 47.38 },
    { name: "1_Geneva,CH", longitude: 6.14, latitude: 46.2 },
    { name: "0_Nowhere" },
  ],
  links: [
    { name: "edge_0", from: "7_Zürich", to: "1_Geneva,CH", cost: 1, capacityMbps: 10000, delayUs: 3200 },
    { name: "edge_1", from: "7_Zürich", to: "1_Geneva,CH", cost: 5, capacityMbps: 2.5, delayUs: 0 },
    { name: "edge_2", from: "1_Geneva,CH", to: "7_Zürich", cost: 2, capacityMbps: 10000, delayUs: 2100 },
    { name: "edge_3", from: "0_Nowhere", to: "0_Nowhere", cost: 1, capacityMbps: 1, delayUs: 10 },
  ],
};

export const demands = [
  { name: "demand_0", from: "7_Zürich", to: "1_Geneva,CH", bandwidthMbps: 99000.5 },
  { name: "demand_1", from: "1_Geneva,CH", to: "1_Geneva,CH", bandwidthMbps: 0.007 },
  { name: "demand_2", from: "0_Nowhere", to: "7_Zürich", bandwidthMbps: 0 },
];

export const routes = [{ demand: "demand_0", segments: [{ link: "edge_1" }, { node: "1_Geneva,CH" }] }];

export const TOPOLOGY_JSON = `${JSON.stringify(topology, null, 2)}\n`;
export const DEMANDS_JSON = `${JSON.stringify({ demands }, null, 2)}\n`;
export const RESULT_JSON = `${JSON.stringify({ maxUtilization: 0.9, routes }, null, 2)}\n`;
