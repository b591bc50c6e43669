import { ok } from "node:assert";
import { AdmissionAlgorithm, type PolicyResult, type Spread } from "#api";
import { generateStages } from "#generate";
import { openLocalSuite } from "#services/suite";
import { atLeast, atMost, percent } from "../report.js";
import type { Section } from "../section.js";

/**
 * A stand-in for the reactive MPLS paper's network (section V, figure 3), whose picture was not at hand. It has 15
 * routers, and links of the paper's two capacities: 120 units (-) and 480 units (=).
 */
const LINKS =
  "1-2 1=3 1-4 2=3 2=5 2-11 3-4 3=6 3=7 4-9 5-12 6-7 6-11 7-9 7=10 8-9 4-8 9=10 10-11 10=14 10-15 11-12 11=13 12-13 13-14 14=15 9-15 5-6";
const PAIRS = [
  ["1", "13"],
  ["5", "9"],
  ["4", "2"],
  ["5", "15"],
].map(([from, to]) => ({ from, to }));
const TRAFFIC_MIXES = [
  { maxBandwidthMbps: 3, load: 150 },
  { maxBandwidthMbps: 3, load: 200 },
  { maxBandwidthMbps: 12, load: 45 },
  { maxBandwidthMbps: 12, load: 60 },
];

const ADMISSION_POLICIES = [
  { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP },
  { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_MIRA },
  { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_DYLBA },
  { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_FID, threshold: 0.01 },
  { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_FID, threshold: 0.1 },
  { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_LFID },
  { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR, maxSegments: 5 },
];

const topology = {
  nodes: Array.from({ length: 15 }, (_, at) => ({ name: `${at + 1}` })),
  links: LINKS.split(" ").flatMap((text) => {
    const [a, b] = text.split(/[-=]/);
    return [
      [a, b],
      [b, a],
    ].map(([from, to]) => ({ name: `${from}-${to}`, from, to, cost: 1, capacityMbps: text.includes("=") ? 480 : 120 }));
  }),
};

const show = (figure: Spread | undefined) => `${figure?.mean.toFixed(0)} ± ${figure?.deviation.toFixed(0)}`;

export const admission: Section = {
  name: "admission",
  title: "Admission",
  async run({ audit, progress }) {
    const { optimizer, close } = await openLocalSuite(["analysis"]);
    try {
      // 500 Mbit/s fit, and twice that is offered.
      const demands = Array.from({ length: 200 }, (_, at) => ({
        name: `${at}`,
        from: "s0",
        to: "s4",
        bandwidthMbps: 5,
      }));
      const overload = await optimizer.replayAdmission({
        topology: generateStages(),
        demands: { demands },
        policy: { maxSegments: 5, noAdjacency: true },
      });
      const columns: PolicyResult[][] = [];
      for (const { maxBandwidthMbps, load } of TRAFFIC_MIXES) {
        progress(`sizes to ${maxBandwidthMbps}, load ${load}`);
        for await (const { results } of optimizer.simulateAdmission({
          topology,
          pairs: PAIRS,
          policies: ADMISSION_POLICIES,
          load,
          maxBandwidthMbps,
          seed: 1,
        })) {
          if (results.length > 0) columns.push(results);
        }
      }
      audit.check("simulated admission", () =>
        ok(
          columns.flat().every(({ maxUtilization }) => maxUtilization <= 1 + 1e-9),
          "a link was overloaded",
        ),
      );
      return {
        measures: [
          atLeast("The 21-node network: accepted, of what fits", overload.acceptedMbps / 500, 0.95, percent),
          atMost("The 21-node network: busiest link after admission", overload.maxUtilization, 1, percent),
        ],
        tables: (["rejected", "rerouted"] as const).map((figure) => ({
          header: [
            `Of 10,000 requests, ${figure}`,
            ...TRAFFIC_MIXES.map(({ maxBandwidthMbps, load }) => `Sizes 1–${maxBandwidthMbps}, load ${load}`),
          ],
          rows: columns[0].map(({ policy: name }, at) => [
            name,
            ...columns.map((results) => show(results[at][figure])),
          ]),
        })),
      };
    } finally {
      await close();
    }
  },
};
