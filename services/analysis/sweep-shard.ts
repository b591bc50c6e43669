import {
  decodeRequest,
  FailureKind,
  type FailureResult,
  OptimizeRequest,
  SweepFailuresRequest,
  SweepFailuresResponse,
} from "#api";
import { Evaluation, type Failure, singleFailures } from "#evaluate";
import { checkChoice, FieldError, withFailedLinks } from "#network";
import {
  conditionsOf,
  type FixedLoad,
  fixedPartOfProblem,
  readListLimits,
  readRules,
  readSettings,
} from "#queries/optimize";
import { maxUtilization } from "#routing";
import { clockFor, type TaskContext } from "#runtime";
import { solve } from "#solvers/minmax";
import { loader } from "./loader.js";
import { areaDesignNotice, demandNames } from "./notices.js";
import { readScenario } from "./scenario.js";

/** One thread's part in a failure sweep. */
export interface Shard {
  /** An encoded SweepFailuresRequest. */
  readonly request: Uint8Array;
  /** The revisions and the load that the first shard read, so that all shards work on the same ones. */
  readonly pinned?: Pick<SweepFailuresResponse, "network" | "demandSet"> & Pick<ShardResult, "fixed" | "msd">;
  /**
   * A counter in shared memory: the position of the next failure that no shard has taken. A shard without it only
   * checks the request, counts the failures and evaluates the intact network.
   */
  readonly nextFailure?: Int32Array;
}

export interface ShardResult {
  readonly response: SweepFailuresResponse;
  readonly fixed: FixedLoad;
  /** By node, with what the sessions have announced. */
  readonly msd: Float64Array;
  readonly failureCount: number;
  /** The request's limit on threads, which the main thread has not decoded. */
  readonly threads: number | undefined;
}

/** The name of each value of FailureKind. The first is the default. */
const KINDS = ["link", "link", "node", "risk-group"] as const;
const API_KINDS: Readonly<Record<Failure["kind"], FailureKind>> = {
  link: FailureKind.FAILURE_KIND_LINK,
  node: FailureKind.FAILURE_KIND_NODE,
  "risk-group": FailureKind.FAILURE_KIND_RISK_GROUP,
};
/** For the search after each failure. */
const DEFAULT_TIME_LIMIT_MS = 200;
/** One rule can block thousands of demands after each of thousands of failures, so a failure names only a few. */
const BLOCKED_PER_FAILURE = 20;

/** Takes failures one at a time. It evaluates the plan after each, and then re-optimizes from that plan. */
export async function sweepShard(
  { request: bytes, pinned, nextFailure }: Shard,
  context: TaskContext,
): Promise<ShardResult> {
  const request = decodeRequest(SweepFailuresRequest, bytes);
  const { base } = request;
  if (!base) throw new FieldError("base", "is required");
  const search = OptimizeRequest.fromPartial({ ...request, timeLimitMs: request.timeLimitMs ?? DEFAULT_TIME_LIMIT_MS });
  const settings = { ...readSettings(search), threads: 1 };
  const kinds = request.kinds.map((kind, at) => checkChoice(`kinds[${at}]`, kind, KINDS));
  const stored = pinned && (await loader.load({ ...base, ...pinned }, context.bus));
  const sources = stored
    ? { ...stored, network: { ...stored.network, msd: pinned.msd }, fixed: pinned.fixed }
    : await loader.loadWithFixed(base, context.bus);
  const { network } = sources;
  const { graph, traffic, conditions, plan } = readScenario(base, sources);
  // Unless the request sets a limit, lists may be as long as the plan's longest.
  const longestList = [...plan.byDemand.values()].reduce((most, { length }) => Math.max(most, length), 2);
  const limits = readListLimits({ ...search, maxSegments: request.maxSegments ?? longestList });
  const rules = readRules(sources, { rules: request.rules, ignoreSids: base.ignoreSids });
  const failures = singleFailures({ ...network, graph }, kinds.length > 0 ? kinds : KINDS);
  const clock = clockFor(context, 0.02 * failures.length);

  const everBlocked = new Set<number>();
  const everLate = new Set<number>();
  const tryFailure = ({ kind, name, links }: Failure): FailureResult => {
    const failed = withFailedLinks(graph, links);
    const afterFailure = conditionsOf(sources, base.ignoreSids, failed, traffic);
    const before = new Evaluation(failed, traffic, plan.byDemand, clock.checkpoint, afterFailure);
    const fixed = fixedPartOfProblem(sources, plan.byDemand, failed, traffic);
    const problem = { graph: failed, traffic, initialRoutes: plan.byDemand, ...limits, ...rules, ...fixed };
    const after = solve(problem, settings, { now: clock.now, cancelled: context.cancelled, finishBy: clock.stopAt });
    for (const demand of after.blocked) everBlocked.add(demand);
    for (const demand of after.late) everLate.add(demand);
    return {
      kind: API_KINDS[kind],
      name,
      links: links.map((link) => network.links.names[link]),
      // The ranks are set once all shards have ended.
      rankBefore: 0,
      rank: 0,
      maxUtilizationBefore: maxUtilization(failed, before.loadMbps),
      maxUtilization: after.maxUtilization,
      lowerBound: after.lowerBound,
      changedDemands: after.changed.length,
      lostMbps: before.lostMbps(),
      lateDemandsBefore: before.late().length,
      lateDemands: after.late.length,
      blockedDemandCount: after.blocked.length,
      blockedDemands: demandNames(sources.demands, after.blocked.slice(0, BLOCKED_PER_FAILURE)),
    };
  };
  const response = SweepFailuresResponse.fromPartial({
    network: sources.networkRef,
    demandSet: sources.demandSetRef,
    notices: areaDesignNotice(network),
  });
  if (nextFailure) {
    // A failure is started only if there is time for one as slow as the slowest so far.
    let slowestMs = 0;
    while (clock.now() + slowestMs < clock.stopAt) {
      const at = Atomics.add(nextFailure, 0, 1);
      if (at >= failures.length) break;
      const startedAt = clock.now();
      response.failures.push(tryFailure(failures[at]));
      slowestMs = Math.max(slowestMs, clock.now() - startedAt);
    }
    response.blockedDemands = demandNames(sources.demands, [...everBlocked]);
    response.lateDemands = demandNames(sources.demands, [...everLate]);
  } else {
    const intact = new Evaluation(graph, traffic, plan.byDemand, clock.checkpoint, conditions);
    response.maxUtilization = maxUtilization(graph, intact.loadMbps);
  }
  return { response, fixed: sources.fixed, msd: network.msd, failureCount: failures.length, threads: request.threads };
}
