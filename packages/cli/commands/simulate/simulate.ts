import { type CallOptions, type NodePair, SimulateAdmissionResponse, type Spread, type SrteClient } from "#api";
import { usageError } from "../../exit-codes.js";
import { admissionFlagsUnder, admissionPolicyOf, everyAdmissionPolicy, pairsOf } from "../../input/admission-policy.js";
import { ROUTE_RULE_FLAGS, routeRulesOf } from "../../input/route-rules.js";
import { callWithSources, type Sources } from "../../input/sources.js";
import { paragraphs, storedRows } from "../../output/describe.js";
import { count, decimal, percent, rate, table } from "../../output/display.js";
import { ProgressBar } from "../../output/progress-bar.js";
import { writeReport } from "../../output/report.js";
import { note, printResponse, warn } from "../../output/terminal.js";
import type { SimulateFlags } from "./flags.js";

/** The reactive MPLS paper simulates four ingress-egress pairs (section V). */
const DEFAULT_PAIR_COUNT = 4;

const FLAGS = {
  ...admissionFlagsUnder("policies"),
  ...ROUTE_RULE_FLAGS,
  pairs: "--pair",
  load: "--load",
  requests: "--requests",
  runs: "--runs",
  minBandwidthMbps: "--min-bandwidth (in Mbps)",
  maxBandwidthMbps: "--max-bandwidth (in Mbps)",
};

export async function simulate(flags: SimulateFlags): Promise<undefined> {
  const { load, requests, runs, seed, minBandwidth: minBandwidthMbps, maxBandwidth: maxBandwidthMbps } = flags;
  const experiment = { load, requests, runs, seed, minBandwidthMbps, maxBandwidthMbps };
  const policies = (flags.policy ?? everyAdmissionPolicy()).map((named) => admissionPolicyOf(named, flags, true));
  const result = await callWithSources(
    flags,
    { flags: FLAGS, needsDemands: false },
    async (client, sources, options) => {
      const pairs = flags.pair ? pairsOf(flags) : await largestPairs(client, sources, options);
      const request = {
        ...sources,
        ...experiment,
        pairs,
        policies,
        rules: routeRulesOf(flags),
        ignoreSids: flags.ignoreSids,
      };
      const found = await new ProgressBar("simulating").track(
        client.optimizer.simulateAdmission(request, options),
        SimulateAdmissionResponse.fromPartial({}),
      );
      await writeReport(flags, { client, options, sources, used: found }, (report, input) =>
        report.simulationPage(input, found, pairs),
      );
      return found;
    },
  );
  await printResponse(flags, SimulateAdmissionResponse, result, describe);
  if (result.results.every(({ rejected }) => rejected?.mean === 0))
    warn("no policy rejected anything; a greater --load tells them apart");
  for (const notice of result.notices) warn(notice);
}

async function largestPairs(
  { topology }: SrteClient,
  { network, demandSet, demands }: Sources,
  options: CallOptions,
): Promise<NodePair[]> {
  if (!demands && !network) throw usageError("give --pair FROM TO, or --demands FILE to take the pairs from");
  const source = demands ?? (await topology.getDemandSet({ ...demandSet, network: network?.name }, options));
  const all = source.demands ?? [];
  const pairs = new Map<string, NodePair>();
  for (const { from = "", to = "" } of all.toSorted((a, b) => (b.bandwidthMbps ?? 0) - (a.bandwidthMbps ?? 0))) {
    if (from !== to && pairs.size < DEFAULT_PAIR_COUNT) pairs.set(`${from} to ${to}`, { from, to });
  }
  note(`pairs: ${[...pairs.keys()].join(", ")}`);
  return [...pairs.values()];
}

function describe(result: SimulateAdmissionResponse): string[] {
  const spread = (figure: Spread | undefined) =>
    `${(figure?.mean ?? 0).toFixed(1)} ± ${(figure?.deviation ?? 0).toFixed(1)}`;
  const summary = [
    ...storedRows(result),
    ["Runs", `${result.runs} of ${count(result.requests, "request")}`],
    [
      "Requests",
      `${rate(result.minBandwidthMbps)} to ${rate(result.maxBandwidthMbps)}, at a load of ${decimal(result.load, 3)} for each pair`,
    ],
  ];
  const rows = result.results.map(({ policy, rejected, rerouted, maxUtilization }) => [
    policy,
    spread(rejected),
    spread(rerouted),
    percent(maxUtilization),
  ]);
  return paragraphs(table("ll", summary), table("lrrr", [["POLICY", "REJECTED", "REROUTED", "PEAK"], ...rows]));
}
