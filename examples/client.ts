// The typed client against a running `srte serve`: node dist/examples/client.js 127.0.0.1:50051
import { connect } from "srte";

const connections = [
  ["Frankfurt", "Geneva"],
  ["Frankfurt", "Zurich"],
  ["Zurich", "Geneva"],
];
const topology = {
  nodes: [{ name: "Frankfurt" }, { name: "Geneva" }, { name: "Zurich" }],
  links: connections.map(([from, to]) => ({
    name: `${from}-${to}`,
    from,
    to,
    cost: 1,
    delayUs: 3000,
    capacityMbps: 1e4,
  })),
};
// Together they overload the direct link, and the detour is too slow for voice.
const demands = [
  { name: "voice", from: "Frankfurt", to: "Geneva", bandwidthMbps: 6000, maxDelayUs: 4000 },
  { name: "backup", from: "Frankfurt", to: "Geneva", bandwidthMbps: 7000 },
];

const client = connect(process.argv[2] ?? "127.0.0.1:50051");
try {
  const { revision } = await client.topology.putNetwork({ name: "triangle", topology });
  const plan = await client.optimizer.optimize(
    { network: { name: "triangle", revision }, demands: { demands }, target: 0.8, noAdjacency: true },
    { timeoutMs: 30_000 },
  );
  console.log(`utilization ${plan.maxUtilizationBefore.toFixed(2)} -> ${plan.maxUtilization.toFixed(2)}`);
  for (const { demand, segments } of plan.changes) {
    console.log(`${demand}: ${segments.map(({ node, link }) => node ?? link).join(" > ")}`);
  }
} finally {
  await client.close();
}
