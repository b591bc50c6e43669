import {
  AdmissionAlgorithm,
  deadlineExceeded,
  type SimulateAdmissionRequest,
  SimulateAdmissionResponse,
  type Spread,
} from "#api";
import { between, checkSetting, FieldError, LIMITS, type Network, requireCapacities } from "#network";
import {
  AdmissionRouter,
  admissionPolicyName,
  frequentPairs,
  readAdmissionPolicy,
  readPairs,
} from "#queries/admission";
import { writeLinkLoads } from "#queries/path";
import type { TaskContext } from "#runtime";
import { clockFor } from "#runtime";
import { type Experiment, type RunResult, simulateRun } from "#solvers/lsp";
import { loader } from "./loader.js";
import { areasIgnoredNotice } from "./notices.js";

const EVERY_ADMISSION_POLICY = [
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIRA,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_DYLBA,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_FID,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_LFID,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR,
].map((algorithm) => ({ algorithm }));

/** The paper's thin links hold this many of its smallest requests. */
const UNITS_PER_LINK = 120;
const PROGRESS_EVERY_MS = 100;

export async function simulateAdmission(
  request: SimulateAdmissionRequest,
  context: TaskContext,
  report: (progress: SimulateAdmissionResponse) => void,
): Promise<SimulateAdmissionResponse> {
  const runs = checkSetting("runs", request.runs ?? 5, between(1, 1_000));
  const { network, networkRef } = await loader.loadNetwork(request, context.bus);
  requireCapacities(network, "admission");
  const experiment = readExperiment(request, network);
  const policies = (request.policies.length > 0 ? request.policies : EVERY_ADMISSION_POLICY).map((policy, at) =>
    readAdmissionPolicy(`policies[${at}]`, policy, network.nodes, () => frequentPairs(experiment.pairs)),
  );
  const clock = clockFor(context, 0);
  const router = new AdmissionRouter(network);
  const outOfTime = deadlineExceeded();
  let [decided, reportAt] = [0, 0];
  const onRequest = () => {
    clock.checkpoint();
    decided++;
    const now = clock.now();
    if (now > clock.stopAt) throw outOfTime;
    if (now < reportAt) return;
    reportAt = now + PROGRESS_EVERY_MS;
    report(
      SimulateAdmissionResponse.fromPartial({
        progress: (decided - 1) / (runs * policies.length * experiment.requests),
      }),
    );
  };

  /** By run, then by policy. */
  const finished: RunResult[][] = [];
  try {
    for (let run = 0; run < runs; run++) {
      const seed = request.seed + run * 2 ** 32;
      finished.push(
        policies.map((policy) =>
          simulateRun(router.ledger, (each) => router.admit(each, policy), experiment, seed, onRequest),
        ),
      );
    }
  } catch (caught) {
    if (caught !== outOfTime || finished.length === 0) throw caught;
  }
  return {
    progress: 1,
    results: policies.map((policy, at) => ({
      policy: admissionPolicyName(policy),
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
    notices: [
      ...areasIgnoredNotice(network),
      ...(finished.length < runs ? [`the deadline left time for ${finished.length} of ${runs} runs`] : []),
    ],
  };
}

function readExperiment(request: SimulateAdmissionRequest, { graph, nodes }: Network): Experiment {
  if (request.pairs.length === 0) throw new FieldError("pairs", "give at least one ingress and egress");
  const thinnest = graph.capacityMbps.reduce((least, mbps) => Math.min(least, mbps), LIMITS.rateMbps);
  const usual = Math.min(thinnest / UNITS_PER_LINK, request.maxBandwidthMbps || Infinity);
  const minBandwidthMbps =
    checkSetting("minBandwidthMbps", request.minBandwidthMbps, between(LIMITS.minCapacityMbps, LIMITS.rateMbps)) ??
    usual;
  return {
    pairs: readPairs("pairs", request.pairs, nodes),
    load: checkSetting("load", request.load ?? 150, between(0.001, 1e6)),
    minBandwidthMbps,
    maxBandwidthMbps:
      checkSetting("maxBandwidthMbps", request.maxBandwidthMbps, between(minBandwidthMbps, LIMITS.rateMbps)) ??
      3 * minBandwidthMbps,
    requests: checkSetting("requests", request.requests ?? 10_000, between(1, 1e8)),
  };
}

function spreadOf(values: readonly number[]): Spread {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, deviation: Math.sqrt(squares / Math.max(1, values.length - 1)) };
}
