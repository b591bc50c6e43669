import {
  AdmissionAlgorithm,
  deadlineExceeded,
  type SimulateAdmissionRequest,
  SimulateAdmissionResponse,
  type Spread,
} from "#api";
import {
  between,
  checkRouteRuleNames,
  checkSetting,
  FieldError,
  LIMITS,
  type Network,
  numberRouteRules,
  quote,
  requireCapacities,
} from "#network";
import {
  AdmissionRouter,
  type AdmissionSettings,
  admissionPolicyName,
  frequentPairs,
  readAdmissionPolicy,
  readPairs,
} from "#queries/admission";
import { writeLinkLoads } from "#queries/path";
import { routerLimits } from "#routing";
import { clockFor, type TaskContext } from "#runtime";
import { type Experiment, type RunResult, simulateRun } from "#solvers/lsp";
import { loader } from "./loader.js";
import { areaDesignNotice } from "./notices.js";

const EVERY_ADMISSION_POLICY = [
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIRA,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_DYLBA,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_FID,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_LFID,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR,
].map((algorithm) => ({ algorithm }));

/**
 * The defaults follow the reactive MPLS paper's first experiment (section V): five runs of 10,000 requests of 1
 * to 3 units, where the thinnest link has 120 units.
 */
const DEFAULTS = { runs: 5, requests: 10_000, load: 150, maxUnits: 3, unitsPerThinnestLink: 120 };
const PROGRESS_EVERY_MS = 100;

/** Compares admission policies on the same random arrivals and departures. */
export async function simulateAdmission(
  request: SimulateAdmissionRequest,
  context: TaskContext,
  report: (progress: SimulateAdmissionResponse) => void,
): Promise<SimulateAdmissionResponse> {
  const runs = checkSetting("runs", request.runs ?? DEFAULTS.runs, between(1, 1_000));
  const { network, networkRef } = await loader.loadNetwork(request, context.bus);
  requireCapacities(network, "admission");
  const experiment = readExperiment(request, network);
  const admissionPolicies = (request.policies.length > 0 ? request.policies : EVERY_ADMISSION_POLICY).map((given, at) =>
    readAdmissionPolicy(`policies[${at}]`, given, network.nodes, () => frequentPairs(experiment.pairs)),
  );
  const clock = clockFor(context, 0);
  const { rules = {}, ignoreSids } = request;
  checkRouteRuleNames(network, rules, "rules.");
  const router = new AdmissionRouter(network.graph, {
    ...routerLimits(network, ignoreSids),
    ...numberRouteRules(network, rules, "rules."),
  });
  const notices = [...areaDesignNotice(network), ...blockedPairNotices(network, router, experiment, admissionPolicies)];
  const outOfTime = deadlineExceeded();
  const totalRequests = runs * admissionPolicies.length * experiment.requests;
  let decided = 0;
  let nextReportAt = 0;
  const onRequest = () => {
    clock.checkpoint();
    const now = clock.now();
    if (now > clock.stopAt) throw outOfTime;
    if (now >= nextReportAt) {
      nextReportAt = now + PROGRESS_EVERY_MS;
      report(SimulateAdmissionResponse.fromPartial({ progress: decided / totalRequests }));
    }
    decided++;
  };

  // By run, then by admission policy. A run that the deadline cuts short is dropped for all of them alike.
  const finished: RunResult[][] = [];
  try {
    for (let run = 0; run < runs; run++) {
      const seed = request.seed + run * 2 ** 32;
      finished.push(
        admissionPolicies.map((settings) =>
          simulateRun(router.ledger, (arrival) => router.admit(arrival, settings), experiment, seed, onRequest),
        ),
      );
    }
  } catch (caught) {
    if (caught !== outOfTime || finished.length === 0) throw caught;
  }

  if (finished.length < runs) notices.push(`the deadline left time for ${finished.length} of ${runs} runs`);
  return {
    progress: 1,
    results: admissionPolicies.map((settings, at) => ({
      policy: admissionPolicyName(settings),
      rejected: spreadOf(finished.map((run) => run[at].rejected)),
      rerouted: spreadOf(finished.map((run) => run[at].rerouted)),
      maxUtilization: Math.max(...finished.map((run) => run[at].maxUtilization)),
      links: writeLinkLoads(network, finished[0][at].loadMbps),
    })),
    runs: finished.length,
    requests: experiment.requests,
    load: experiment.load,
    minBandwidthMbps: experiment.minBandwidthMbps,
    maxBandwidthMbps: experiment.maxBandwidthMbps,
    network: networkRef,
    notices,
  };
}

function blockedPairNotices(
  { nodes }: Network,
  router: AdmissionRouter,
  { pairs }: Experiment,
  admissionPolicies: readonly AdmissionSettings[],
): string[] {
  return pairs.flatMap((pair) => {
    const request = { ...pair, bandwidthMbps: 0, maxDelayUs: Infinity };
    const names = admissionPolicies.filter((settings) => router.isBlocked(request, settings)).map(admissionPolicyName);
    if (names.length === 0) return [];
    const ends = `${quote(nodes.names[pair.source])} to ${quote(nodes.names[pair.destination])}`;
    return [`the rules leave no segment list from ${ends}, so those requests are refused by ${names.join(", ")}`];
  });
}

function readExperiment(request: SimulateAdmissionRequest, { graph, nodes }: Network): Experiment {
  if (request.pairs.length === 0) throw new FieldError("pairs", "give at least one ingress and egress");
  const thinnestMbps = graph.capacityMbps.reduce((least, mbps) => Math.min(least, mbps), LIMITS.rateMbps);
  const unitMbps = Math.min(thinnestMbps / DEFAULTS.unitsPerThinnestLink, request.maxBandwidthMbps || Infinity);
  const minBandwidthMbps =
    checkSetting("minBandwidthMbps", request.minBandwidthMbps, between(LIMITS.minCapacityMbps, LIMITS.rateMbps)) ??
    unitMbps;
  return {
    pairs: readPairs("pairs", request.pairs, nodes),
    load: checkSetting("load", request.load ?? DEFAULTS.load, between(0.001, 1e6)),
    minBandwidthMbps,
    maxBandwidthMbps:
      checkSetting("maxBandwidthMbps", request.maxBandwidthMbps, between(minBandwidthMbps, LIMITS.rateMbps)) ??
      DEFAULTS.maxUnits * minBandwidthMbps,
    requests: checkSetting("requests", request.requests ?? DEFAULTS.requests, between(1, 1e8)),
  };
}

/** The mean and the sample standard deviation. */
function spreadOf(values: readonly number[]): Spread {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, deviation: Math.sqrt(squares / Math.max(1, values.length - 1)) };
}
