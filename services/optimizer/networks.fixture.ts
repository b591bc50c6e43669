const link = (from: string, to: string) => ({
  name: `${from}-${to}`,
  from,
  to,
  cost: 1,
  delayUs: 100,
  capacityMbps: 10,
});

/** Two demands overload bern-oslo, and one of them can go through rome. */
export function triangle() {
  return {
    topology: {
      nodes: ["bern", "oslo", "rome"].map((name) => ({ name })),
      links: [link("bern", "oslo"), link("bern", "rome"), link("rome", "oslo")],
    },
    demands: {
      demands: [
        { name: "video", from: "bern", to: "oslo", bandwidthMbps: 8 },
        { name: "backup", from: "bern", to: "oslo", bandwidthMbps: 6 },
      ],
    },
  };
}

/** A ring with chords and a demand between every two nodes: work for a search that no bound cuts short. */
export function mesh(nodeCount: number, demandCount = nodeCount * (nodeCount - 1)) {
  let state = 1;
  const random = (below: number) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % below;
  };
  const nodes = Array.from({ length: nodeCount }, (_, index) => ({ name: `node-${index}` }));
  const links = nodes.flatMap(({ name }, index) =>
    [1, 2 + random(nodeCount - 3), 2 + random(nodeCount - 3)].flatMap((step, slot) => {
      const other = nodes[(index + step) % nodeCount].name;
      const metrics = { cost: 1 + random(20), capacityMbps: 10_000 * (1 + random(4)) };
      return [
        { name: `out-${index}-${slot}`, from: name, to: other, ...metrics },
        { name: `in-${index}-${slot}`, from: other, to: name, ...metrics },
      ];
    }),
  );
  const demands = Array.from({ length: demandCount }, (_, index) => {
    const source = index % nodeCount;
    const destination = (source + 1 + (Math.floor(index / nodeCount) % (nodeCount - 1))) % nodeCount;
    const bandwidthMbps = (1 + random(1000)) * (30 / nodeCount);
    return { name: `demand-${index}`, from: nodes[source].name, to: nodes[destination].name, bandwidthMbps };
  });
  return { topology: { nodes, links }, demands: { demands } };
}
