import { decodeRequest, type FailureResult, OptimizeRequest, SweepFailuresRequest, SweepFailuresResponse } from "#api";
import { Evaluation, type Failure, singleFailures } from "#evaluate";
import { checkChoice, FieldError, withFailedLinks } from "#network";
import { readListLimits, readSettings } from "#queries/optimize";
import { maxUtilization } from "#routing";
import type { TaskContext } from "#runtime";
import { clockFor } from "#runtime";
import { solve } from "#solvers/minmax";
import { loader } from "./loader.js";
import { areasIgnoredNotice } from "./notices.js";
import { readScenario } from "./scenario.js";

export interface Shard {
  readonly request: Uint8Array;
  /** The revisions that the first shard read. */
  readonly pinned?: Pick<SweepFailuresResponse, "network" | "demandSet">;
  /** Shared by all shards: the next failure that none has taken. Without it, none is tried. */
  readonly next?: Int32Array;
}

export interface ShardResult {
  readonly response: SweepFailuresResponse;
  readonly failureCount: number;
  readonly threads: number | undefined;
}

/** By FailureKind. */
const KINDS = ["link", "link", "node", "risk-group"] as const;
const DEFAULT_TIME_LIMIT_MS = 200;

/** One thread's part of a sweep. */
export async function sweepShard({ request: bytes, pinned, next }: Shard, context: TaskContext): Promise<ShardResult> {
  const request = decodeRequest(SweepFailuresRequest, bytes);
  const { base } = request;
  if (!base) throw new FieldError("base", "is required");
  const search = OptimizeRequest.fromPartial({ ...request, timeLimitMs: request.timeLimitMs ?? DEFAULT_TIME_LIMIT_MS });
  const settings = { ...readSettings(search), threads: 1 };
  const kinds = request.kinds.map((kind, at) => checkChoice(`kinds[${at}]`, kind, KINDS));
  const sources = await loader.load(
    { ...base, network: pinned?.network ?? base.network, demandSet: pinned?.demandSet ?? base.demandSet },
    context.bus,
  );
  const { network } = sources;
  const { graph, traffic, plan } = readScenario(base, sources);
  // Unless the request sets a depth, the plan's own lists are allowed.
  const deepest = [...plan.byDemand.values()].reduce((most, { length }) => Math.max(most, length), 2);
  const limits = readListLimits({ ...search, maxSegments: request.maxSegments ?? deepest });
  const failures = singleFailures({ ...network, graph }, kinds.length > 0 ? kinds : KINDS);
  const clock = clockFor(context, 0.02 * failures.length);

  const tryFailure = ({ kind, name, links }: Failure): FailureResult => {
    const failed = withFailedLinks(graph, links);
    const before = new Evaluation(failed, traffic, plan.byDemand, clock.checkpoint);
    const problem = { graph: failed, traffic, initialRoutes: plan.byDemand, ...limits };
    const after = solve(problem, settings, { now: clock.now, cancelled: context.cancelled, finishBy: clock.stopAt });
    return {
      ...{
        kind: KINDS.lastIndexOf(kind),
        name,
        links: links.map((link) => network.links.names[link]),
        rankBefore: 0,
        rank: 0,
      },
      maxUtilizationBefore: maxUtilization(failed, before.loadMbps),
      maxUtilization: after.maxUtilization,
      lowerBound: after.lowerBound,
      changedDemands: after.changed.length,
      lostMbps: before.lostMbps(),
      lateDemandsBefore: before.late().length,
      lateDemands: after.late.length,
    };
  };
  const response = SweepFailuresResponse.fromPartial({
    network: sources.networkRef,
    demandSet: sources.demandSetRef,
    notices: areasIgnoredNotice(network),
  });
  if (!next)
    response.maxUtilization = maxUtilization(
      graph,
      new Evaluation(graph, traffic, plan.byDemand, clock.checkpoint).loadMbps,
    );
  for (let longestMs = 0; next && clock.now() + longestMs < clock.stopAt; ) {
    const [failure, startedAt] = [failures[Atomics.add(next, 0, 1)], clock.now()];
    if (!failure) break;
    response.failures.push(tryFailure(failure));
    longestMs = Math.max(longestMs, clock.now() - startedAt);
  }
  return { response, failureCount: failures.length, threads: request.threads };
}
